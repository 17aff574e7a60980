"""SEG-Y and Seismic Unix files, in and out."""
