# Gates between scan cells, which let the last shift launch any transition.
version: 1
name: packet_filter_scan_path
design:
  netlist: packet_filter.v
test:
  patterns: 4000
  faults: transition
  launch: shift
testPoints:
  method: scan-path
  order: netlist
