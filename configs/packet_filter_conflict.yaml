# Control points where tests want opposite values, driven by the design's own flip-flops.
version: 1
name: packet_filter_conflict
design:
  netlist: packet_filter.v
test:
  patterns: 2000
  topUp: true
testPoints:
  method: conflict
  max: 8
  drivers: functional
