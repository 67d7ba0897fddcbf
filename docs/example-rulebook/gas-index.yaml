rulebook: gas-index
title: The index is the volume-weighted price of the trades reported by 1700
subject: '2025-03-03'
events:
  - {at: '2025-03-03 09:00', event: trade, price: '10.00', gj: 300}
  - {at: '2025-03-03 17:00', event: trade, price: '12.00', gj: 100}
  - {at: '2025-03-03 17:01', event: trade, price: '50.00', gj: 100, refused: the index is out}
expect:
  - {kind: index, rule: '2', at: '2025-03-03T17:00:00+00:00', figures: {index: '10.50'}}
