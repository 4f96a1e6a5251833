"""From changed data to restated levels."""
