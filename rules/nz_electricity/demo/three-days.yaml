# Made-up days on a made-up grid. Only the place names are New Zealand's.
rulebook: nz-electricity
title: A clean day, a spring washer relaxed in time, and a day that runs to day 3
events:
  - {at: '2006-07-11 04:40', subject: '2006-07-10', event: generator_metering}
  - {at: '2006-07-11 07:15', subject: '2006-07-10', event: input_information, case: grid}

  # 338 MW at Whakamaru just fills the line from Tokaanu, and 1% more room frees it.
  - {at: '2006-07-12 04:45', subject: '2006-07-11', event: generator_metering}
  - at: '2006-07-12 07:20'
    subject: '2006-07-11'
    event: input_information
    case: grid
    rows: {demand: [{period: 36, node: WKM, mw: 338}]}
  - {at: '2006-07-12 09:35', subject: '2006-07-11', event: revised_data, by: system_operator, relax: [36]}

  # No dispatch can serve 430 MW. The first revision is not enough, and the second leaves a spring washer.
  - {at: '2006-07-13 05:20', subject: '2006-07-12', event: generator_metering}
  - at: '2006-07-13 07:25'
    subject: '2006-07-12'
    event: input_information
    case: grid
    rows: {demand: [{period: 36, node: WKM, mw: 430}, {period: 37, node: WKM, mw: 410}]}
  - at: '2006-07-13 09:50'
    subject: '2006-07-12'
    event: statement
    by: grid_owner
    rule: 3.8.1
    text: The Whakamaru meter is being read again, and the reading will not be in by 1000.
  - at: '2006-07-17 11:10'
    subject: '2006-07-12'
    event: revised_data
    by: grid_owner
    rows: {demand: [{period: 36, node: WKM, mw: 395}, {period: 37, node: WKM, mw: 284}]}
  - at: '2006-07-17 15:30'
    subject: '2006-07-12'
    event: revised_data
    by: grid_owner
    rows: {demand: [{period: 36, node: WKM, mw: 338}]}
  - {at: '2006-07-18 09:15', subject: '2006-07-12', event: revised_data, by: system_operator, relax: [36]}

# The engine is down across a cut-off, so one notice goes out late, and says so.
outages:
  - {from: '2006-07-17 11:45', to: '2006-07-17 14:20'}

expect:
  - {subject: '2006-07-10', kind: final_prices, rule: '3.4', late: false}
  - {subject: '2006-07-11', kind: situation, rule: '3.6', situations: {36: [spring_washer]}}
  - {subject: '2006-07-11', kind: final_prices, rule: '3.14', late: false}
  - {subject: '2006-07-12', kind: situation, rule: '3.6', periods: [36, 37]}
  - {subject: '2006-07-12', kind: situation, rule: 3.11.1, periods: [36, 37]}
  - {subject: '2006-07-12', kind: provisional_prices, rule: 3.11.2}
  - {subject: '2006-07-12', kind: board_report, rule: 3.11.3}
  - {subject: '2006-07-12', kind: situation, rule: 3.18.3, periods: [36], late: true}
  - {subject: '2006-07-12', kind: situation, rule: 3.21.3, situations: {36: [spring_washer]}}
  - {subject: '2006-07-12', kind: final_prices, rule: 3.21C.1, late: false}
