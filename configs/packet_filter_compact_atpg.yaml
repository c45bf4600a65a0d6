# Transparent scan flip-flops that shorten the deterministic tests, and so the seeds that are stored.
version: 1
name: packet_filter_compact_atpg
design:
  netlist: packet_filter.v
test:
  patterns: 2000
testPoints:
  method: compact-atpg
  max: 8
generator:
  method: reseeding
