import pytest
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage

from governance.audit import files
from governance.audit.models import FilePart


@pytest.mark.parametrize(("content", "parts"), [(b"", 1), (b"\0\xff12", 1), (b"0123456789", 3)])
def test_a_file_is_kept_in_parts_and_comes_back_whole(db, monkeypatch, content, parts):
    monkeypatch.setattr(files, "PART_BYTES", 4)
    name = default_storage.save("uploads/a", ContentFile(content))
    assert (FilePart.objects.count(), default_storage.size(name)) == (parts, len(content))
    with default_storage.open(name) as file:
        assert file.read() == content
    default_storage.delete(name)
    with pytest.raises(FileNotFoundError):
        default_storage.open(name)
