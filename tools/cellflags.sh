# shellcheck shell=sh disable=SC2034
# The flags that make a cell quick to link. The set-up compiles with the same ones, and so fills Go's cache.

# Stack traces do not need DWARF, and the linker reads all of it even when it writes none.
no_dwarf=-gcflags=all=-dwarf=false

# The tag lobnb_cell leaves out the libraries for Parquet and xlsx: see tables.sh in the kernel.
# On Linux, two more keep GoNB's own imports from linking the C library.
cell_tags=lobnb_cell
[ ! -d /proc/self ] || cell_tags=netgo,osusergo,$cell_tags
