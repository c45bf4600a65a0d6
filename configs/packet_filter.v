// The receive filter of a network port. It accepts a packet whose 32-bit destination is this station's address or the
// broadcast address, and counts accepted and dropped packets.
//
// Random patterns test it badly: one in 2^31 is accepted, so the comparator and the counter behind it stay unseen.
module packet_filter (
  input  wire        clk,
  input  wire        clear,    // zeroes the counters at the next clock edge
  input  wire        learn,    // takes `address` as this station's own
  input  wire        valid,    // `address` is the destination of a packet
  input  wire [31:0] address,
  output wire        accept,   // one cycle after `valid`
  output wire [15:0] accepted,
  output wire [15:0] dropped
);
  wire [3:0] same, ones;
  wire ours, broadcast, wanted, unwanted, take, drop;

  address_byte u_byte0 (.clk(clk), .learn(learn), .octet(address[7:0]), .same(same[0]), .ones(ones[0]));
  address_byte u_byte1 (.clk(clk), .learn(learn), .octet(address[15:8]), .same(same[1]), .ones(ones[1]));
  address_byte u_byte2 (.clk(clk), .learn(learn), .octet(address[23:16]), .same(same[2]), .ones(ones[2]));
  address_byte u_byte3 (.clk(clk), .learn(learn), .octet(address[31:24]), .same(same[3]), .ones(ones[3]));

  and g_ours      (ours, same[0], same[1], same[2], same[3]);
  and g_broadcast (broadcast, ones[0], ones[1], ones[2], ones[3]);
  or  g_wanted    (wanted, ours, broadcast);
  not g_unwanted  (unwanted, wanted);
  and g_take      (take, valid, wanted);
  and g_drop      (drop, valid, unwanted);
  dff r_accept    (.CK(clk), .D(take), .Q(accept));

  counter u_accepted (.clk(clk), .clear(clear), .step(take), .count(accepted));
  counter u_dropped  (.clk(clk), .clear(clear), .step(drop), .count(dropped));
endmodule

// Holds one byte of the station's address, and compares `octet` with it and with all ones.
module address_byte (
  input  wire       clk,
  input  wire       learn,
  input  wire [7:0] octet,
  output wire       same,
  output wire       ones
);
  wire [7:0] station, fresh, kept, next, differs;
  wire hold, low_same, high_same, low_ones, high_ones;

  not g_hold (hold, learn);

  and g_fresh0   (fresh[0], learn, octet[0]);
  and g_kept0    (kept[0], hold, station[0]);
  or  g_next0    (next[0], fresh[0], kept[0]);
  dff r_station0 (.CK(clk), .D(next[0]), .Q(station[0]));
  xor g_differs0 (differs[0], octet[0], station[0]);

  and g_fresh1   (fresh[1], learn, octet[1]);
  and g_kept1    (kept[1], hold, station[1]);
  or  g_next1    (next[1], fresh[1], kept[1]);
  dff r_station1 (.CK(clk), .D(next[1]), .Q(station[1]));
  xor g_differs1 (differs[1], octet[1], station[1]);

  and g_fresh2   (fresh[2], learn, octet[2]);
  and g_kept2    (kept[2], hold, station[2]);
  or  g_next2    (next[2], fresh[2], kept[2]);
  dff r_station2 (.CK(clk), .D(next[2]), .Q(station[2]));
  xor g_differs2 (differs[2], octet[2], station[2]);

  and g_fresh3   (fresh[3], learn, octet[3]);
  and g_kept3    (kept[3], hold, station[3]);
  or  g_next3    (next[3], fresh[3], kept[3]);
  dff r_station3 (.CK(clk), .D(next[3]), .Q(station[3]));
  xor g_differs3 (differs[3], octet[3], station[3]);

  and g_fresh4   (fresh[4], learn, octet[4]);
  and g_kept4    (kept[4], hold, station[4]);
  or  g_next4    (next[4], fresh[4], kept[4]);
  dff r_station4 (.CK(clk), .D(next[4]), .Q(station[4]));
  xor g_differs4 (differs[4], octet[4], station[4]);

  and g_fresh5   (fresh[5], learn, octet[5]);
  and g_kept5    (kept[5], hold, station[5]);
  or  g_next5    (next[5], fresh[5], kept[5]);
  dff r_station5 (.CK(clk), .D(next[5]), .Q(station[5]));
  xor g_differs5 (differs[5], octet[5], station[5]);

  and g_fresh6   (fresh[6], learn, octet[6]);
  and g_kept6    (kept[6], hold, station[6]);
  or  g_next6    (next[6], fresh[6], kept[6]);
  dff r_station6 (.CK(clk), .D(next[6]), .Q(station[6]));
  xor g_differs6 (differs[6], octet[6], station[6]);

  and g_fresh7   (fresh[7], learn, octet[7]);
  and g_kept7    (kept[7], hold, station[7]);
  or  g_next7    (next[7], fresh[7], kept[7]);
  dff r_station7 (.CK(clk), .D(next[7]), .Q(station[7]));
  xor g_differs7 (differs[7], octet[7], station[7]);

  nor g_low_same  (low_same, differs[0], differs[1], differs[2], differs[3]);
  nor g_high_same (high_same, differs[4], differs[5], differs[6], differs[7]);
  and g_same      (same, low_same, high_same);

  and g_low_ones  (low_ones, octet[0], octet[1], octet[2], octet[3]);
  and g_high_ones (high_ones, octet[4], octet[5], octet[6], octet[7]);
  and g_ones      (ones, low_ones, high_ones);
endmodule

// Counts the cycles in which `step` is high, and stops at 65,535.
module counter (
  input  wire        clk,
  input  wire        clear,
  input  wire        step,
  output wire [15:0] count
);
  wire [3:0] full, carry;
  wire keep, room;

  not  g_keep   (keep, clear);
  nand g_room   (room, full[0], full[1], full[2], full[3]);
  and  g_carry0 (carry[0], step, room);
  and  g_carry1 (carry[1], carry[0], full[0]);
  and  g_carry2 (carry[2], carry[1], full[1]);
  and  g_carry3 (carry[3], carry[2], full[2]);

  counter_digit u_digit0 (.clk(clk), .keep(keep), .step(carry[0]), .digit(count[3:0]), .full(full[0]));
  counter_digit u_digit1 (.clk(clk), .keep(keep), .step(carry[1]), .digit(count[7:4]), .full(full[1]));
  counter_digit u_digit2 (.clk(clk), .keep(keep), .step(carry[2]), .digit(count[11:8]), .full(full[2]));
  counter_digit u_digit3 (.clk(clk), .keep(keep), .step(carry[3]), .digit(count[15:12]), .full(full[3]));
endmodule

// Four bits of a counter. They fall to zero unless `keep` is high.
module counter_digit (
  input  wire       clk,
  input  wire       keep,
  input  wire       step,
  output wire [3:0] digit,
  output wire       full
);
  wire [3:1] carry;
  wire [3:0] sum, next;

  and g_carry1 (carry[1], step, digit[0]);
  and g_carry2 (carry[2], carry[1], digit[1]);
  and g_carry3 (carry[3], carry[2], digit[2]);
  and g_full   (full, digit[0], digit[1], digit[2], digit[3]);

  xor g_sum0   (sum[0], digit[0], step);
  and g_next0  (next[0], sum[0], keep);
  dff r_digit0 (.CK(clk), .D(next[0]), .Q(digit[0]));

  xor g_sum1   (sum[1], digit[1], carry[1]);
  and g_next1  (next[1], sum[1], keep);
  dff r_digit1 (.CK(clk), .D(next[1]), .Q(digit[1]));

  xor g_sum2   (sum[2], digit[2], carry[2]);
  and g_next2  (next[2], sum[2], keep);
  dff r_digit2 (.CK(clk), .D(next[2]), .Q(digit[2]));

  xor g_sum3   (sum[3], digit[3], carry[3]);
  and g_next3  (next[3], sum[3], keep);
  dff r_digit3 (.CK(clk), .D(next[3]), .Q(digit[3]));
endmodule

module dff (
  input  wire CK,
  input  wire D,
  output reg  Q
);
  always @(posedge CK) Q <= D;
endmodule
