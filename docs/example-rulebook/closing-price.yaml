rulebook: nz-realtime
title: With another plug-in, a period's last dispatch price is its price
subject: '2024-05-10'
parameters: {interim_plugin: closing-price}
events:
  - at: '2024-05-10 17:50'
    event: dispatch_prices
    rows:
      - {time: '2024-05-10 17:30', node: OTA2201, price: '90'}
      - {time: '2024-05-10 17:50', node: OTA2201, price: '300'}
expect:
  - {kind: final_prices, prices: {36: {OTA2201: '300.00'}}}
