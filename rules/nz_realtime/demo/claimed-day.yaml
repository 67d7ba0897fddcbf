# The grid and its offers are made up. In period 36 a line's rating was typed as 460 MW for 640 MW.
rulebook: nz-realtime
title: Real-time pricing, where a mistyped line rating is claimed and put right
subject: '2025-05-13'
events:
  - {at: '2025-05-13 17:25', event: dispatch_prices, file: ../spd/demo_grid/dispatched, periods: [35]}
  - {at: '2025-05-13 17:55', event: dispatch_prices, file: ../spd/demo_grid/dispatched, periods: [36]}
  - at: '2025-05-14 09:30'
    event: error_claim
    by: A retailer
    periods: [36]
    ground: wrong_process
    reasons: The line from Whakamaru to Otahuhu was rated at 460 MW, and its rating is 640 MW.
  - {at: '2025-05-15 11:00', event: claim_investigated, findings: Two digits were swapped.}
  - {at: '2025-05-16 10:00', event: claim_decision, outcome: upheld}
  - {at: '2025-05-16 15:00', event: revised_dispatch_prices, file: ../spd/demo_grid/corrected}
expect:
  - {kind: interim_prices, periods: [35], late: false}
  - {kind: interim_prices, periods: [36], late: false}
  - {kind: error_claimed, periods: [36]}
  - {kind: final_prices, at: '2025-05-14T14:00:00+12:00', periods: [35]}
  - {kind: revised_interim_prices, periods: [36]}
  - {kind: final_prices, at: '2025-05-19T14:00:00+12:00', periods: [36]}
