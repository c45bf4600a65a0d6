# State the target, and bistgen looks for the least hardware that meets it.
version: 1
name: packet_filter_auto
design:
  netlist: packet_filter.v
test:
  patterns: 2000
  efficiency: 100
scan:
  chains: 8
testPoints:
  method: auto
generator:
  method: auto
