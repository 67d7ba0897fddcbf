"""SPD, the market's pricing model since November 2022: its inputs and its programme."""
