"""SEG-Y in and out, tables and logs."""
