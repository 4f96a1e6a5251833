"""The indices, their methodology versions, and who may see them."""
