"""What each tab shows, as plain data. The dashboard and the report both draw it."""
