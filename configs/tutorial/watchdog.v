// A watchdog timer. It bites when its count reaches the limit, unless the right key arrives first.
// Random patterns seldom match the key or the limit, so plain self-test misses the logic behind both.
module watchdog (
  input  wire        clk,
  input  wire        rst_n,
  input  wire        set_limit,
  input  wire        kick,
  input  wire [23:0] data,
  output reg         bite
);
  localparam KEY = 24'h5a3c96;

  reg        slow_clk;
  reg        kicked;
  reg [23:0] limit;
  reg [23:0] count;

  always @(posedge clk or negedge rst_n)
    if (!rst_n) begin
      slow_clk <= 0;
      kicked   <= 0;
      limit    <= 0;
    end else begin
      slow_clk <= !slow_clk;
      kicked   <= (kick && data == KEY) || (kicked && count != 0);
      if (set_limit) limit <= data;
    end

  always @(posedge slow_clk or negedge rst_n)
    if (!rst_n) begin
      count <= 0;
      bite  <= 0;
    end else begin
      count <= kicked ? 24'd0 : count + 24'd1;
      if (count == limit && limit != 0) bite <= 1;
    end
endmodule
