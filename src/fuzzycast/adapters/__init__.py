"""fuzzycast inside other libraries: import the module named after the library."""
