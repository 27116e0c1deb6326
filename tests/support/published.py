"""Published independence numbers of the public graphs."""

INDEPENDENCE_NUMBERS = {
    "myciel3.col": 5,
    "myciel4.col": 11,
    "queen5_5.col": 5,
    "queen6_6.col": 6,
    "1tc.32.txt": 12,
    "1dc.64.txt": 10,
    "1et.64.txt": 18,
}
