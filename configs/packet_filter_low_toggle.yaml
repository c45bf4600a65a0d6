# Patterns whose neighbouring bits mostly agree, for less power while shifting.
version: 1
name: packet_filter_low_toggle
design:
  netlist: packet_filter.v
test:
  patterns: 2000
testPoints:
  method: none
generator:
  method: low-toggle
