// What the ECP5's primitives do, as far as a board uses them. None has a delay.

// The bench makes the clocks, from the dividers that this reports. It locks after a while.
module EHXPLLL #(
    parameter FEEDBK_PATH = "CLKOP", CLKI_DIV = 1, CLKFB_DIV = 1,
    parameter CLKOP_ENABLE = "ENABLED", CLKOP_DIV = 8, CLKOP_CPHASE = 0,
    parameter CLKOS_ENABLE = "DISABLED", CLKOS_DIV = 8, CLKOS_CPHASE = 0,
    parameter CLKOS2_ENABLE = "DISABLED", CLKOS2_DIV = 8, CLKOS2_CPHASE = 0,
    parameter CLKOS3_ENABLE = "DISABLED", CLKOS3_DIV = 8, CLKOS3_CPHASE = 0
) (
    input CLKI, CLKFB, RST, STDBY, PLLWAKESYNC, ENCLKOP,
    input PHASESEL0, PHASESEL1, PHASEDIR, PHASESTEP, PHASELOADREG,
    output CLKOP, CLKOS, CLKOS2, CLKOS3, LOCK
);
    assign bench.pll_dividers =
        {8'(CLKFB_DIV), 8'(CLKI_DIV), 8'(CLKOS3_DIV), 8'(CLKOS2_DIV), 8'(CLKOS_DIV), 8'(CLKOP_DIV)};
    assign CLKOP = CLKOP_ENABLE == "ENABLED" && bench.pll_clocks[0];
    assign CLKOS = CLKOS_ENABLE == "ENABLED" && bench.pll_clocks[1];
    assign CLKOS2 = CLKOS2_ENABLE == "ENABLED" && bench.pll_clocks[2];
    assign CLKOS3 = CLKOS3_ENABLE == "ENABLED" && bench.pll_clocks[3];

    reg [6:0] waited = 0;
    assign LOCK = waited[6] && FEEDBK_PATH == "CLKOP";
    always @(posedge CLKI) waited <= RST || STDBY ? 0 : waited + !waited[6];
endmodule

module OFS1P3BX (input SCLK, SP, PD, D, output reg Q = 1);
    always @(posedge SCLK) Q <= PD || (SP ? D : Q);
endmodule

module IFS1P3BX (input SCLK, SP, PD, D, output reg Q = 1);
    always @(posedge SCLK) Q <= PD || (SP ? D : Q);
endmodule

module ODDRX1F (input SCLK, RST, D0, D1, output Q);
    reg [1:0] pair = 0;
    always @(posedge SCLK) pair <= RST ? 0 : {D1, D0};
    assign Q = SCLK ? pair[0] : pair[1];
endmodule

module DELAYG #(parameter DEL_MODE = "USER_DEFINED", DEL_VALUE = 0) (input A, output Z);
    assign Z = A;
endmodule

module BB (input I, T, output O, inout B);
    assign B = T ? 1'bz : I;
    assign O = B;
endmodule
