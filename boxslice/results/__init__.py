"""Plain frozen records, and their JSON form."""
