functions:
  load_case: [path, scale, exclude, parameters, seed]
  run: [case, method, settings, solver, seed, threads, studies]
  read_results: [folder]
  snakefile: []
commands:
  init: [--example]
  check: []
  run: [--cores, -c]
  read: [--sheet, --series, --economy, --time-zone, --output, --set]
  trace: [--json]
  why: [--scenario, --plan, --top, --json]
  verify: []
  diff: []
  import: [switch, pypsa, technology-data, --to]
  export: [xlsx, csv, iamc, mps, archive, --to, --scenario]
parameters: [existing, investment, build_charge, fixed_cost, variable_cost, lifetime, lead_time, build_limit, capacity_limit,
  availability, utilisation, fuel_use, co2, ramp, credit, unit_size, min_output, min_up, min_down, start_cost, stop_cost,
  outage_rate, maintenance, duration, efficiency, min_level, base_generation, base_price, output_sd, price, supply_limit,
  allowance, removal, treatment_cost, base_co2, demand_index, co2_index, demand, peak, reserve_margin, energy_reserve,
  negative_reserve, upward_reserve, downward_reserve, curtailment_cost, supply_safety, lost_load_cost, variable_limit,
  renewable_build_share, co2_cap, co2_budget, co2_peak_year, carbon_price, free_quota, purchase_limit, carbon_penalty]
keys:
  case: [format, title, notes, currency, end, periods, discount_rate, investment, parameters, parameters.sheet,
    parameters.encoding, parameters.delimiter, parameters.decimal, parameters.file, trends, trends.sheet, trends.encoding,
    trends.delimiter, trends.decimal, trends.file, trends.name, trends.parameter, trends.column, trends.unit, trends.base_year,
    trends.since, trends.coverage, technologies, technologies.kind, technologies.fuel, technologies.series, technologies.renewable,
    technologies.colour, pollutants, correlations, series, series.sheet, series.encoding, series.delimiter, series.decimal,
    series.file, series.column, series.where, series.multiplier, series.unit, series.capacity, series.time_column,
    series.time_zone, series.dates, series.stamps, series.year, series.valid, series.duplicates, series.fill, series.pv,
    series.pv.tilt, series.pv.azimuth, series.pv.losses, series.pv.latitude, series.pv.longitude, series.turbine,
    series.turbine.type, series.turbine.hub_height, series.turbine.measured_at, series.turbine.shear, series.turbine.losses,
    series.profile, time, time.mode, time.align, time.weather, time.years, time.credit, time.seasons, time.weekends,
    time.clusters, time.cluster_by, time.days, time.emphasis, economy, economy.electricity, economy.inputs, economy.capital,
    economy.sheet, economy.encoding, economy.delimiter, economy.decimal, economy.table, economy.output, economy.value_added,
    economy.ignore, economy.unit, economy.concordance, economy.concordance.sheet, economy.concordance.encoding,
    economy.concordance.delimiter, economy.concordance.decimal, economy.concordance.file, economy.inventory, economy.inventory.sheet,
    economy.inventory.encoding, economy.inventory.delimiter, economy.inventory.decimal, economy.inventory.file,
    economy.inventory.column, economy.inventory.unit, economy.inventory.concordance, economy.inventory.concordance.sheet,
    economy.inventory.concordance.encoding, economy.inventory.concordance.delimiter, economy.inventory.concordance.decimal,
    economy.inventory.concordance.file]
  config: [format, seed, solver, solver.name, solver.gap, solver.time_limit, solver.algorithm, studies, studies.case,
    studies.method, studies.settings, studies.question, studies.default, studies.scenarios, studies.scenarios.scale,
    studies.scenarios.exclude, studies.scenarios.parameters, studies.scenarios.parameters.sheet, studies.scenarios.parameters.encoding,
    studies.scenarios.parameters.delimiter, studies.scenarios.parameters.decimal, studies.scenarios.parameters.file,
    studies.refine, studies.refine.tolerance, studies.refine.days, studies.refine.rounds, studies.overrides, studies.solver,
    studies.solver.name, studies.solver.gap, studies.solver.time_limit, studies.solver.algorithm]
  least_cost: []
  robust: [demand_tolerance, demand_sweep, co2_cuts, budget, budget_share, uncertainty_set, samples, approaches]
  frontier: [objectives, steps, surface, weights, observed, observed.sheet, observed.encoding, observed.delimiter,
    observed.decimal, observed.file]
  portfolio: [plan, plan.sheet, plan.encoding, plan.delimiter, plan.decimal, plan.file, plan.study, plan.plan, net,
    backup, hold, steps, price_history, price_history.sheet, price_history.encoding, price_history.delimiter, price_history.decimal,
    price_history.file, price_history.column, price_history.first_year, price_history.last_year, estimate_from]
  fuzzy: [levels, reliabilities]
  two_layer: [blocks, tolerance, rounds]
  sequences: [years, step, fluctuation, fluctuation.distribution, fluctuation.sd]
  stress: [studies, plans, draws, batch]
why: {system.demand: 614637.26, wind.investment: 326634.19, wind.lifetime: -166954.61, coal_plant.existing: -123500.12,
  coal_plant.fuel_use: 66255.72, coal.price: 66255.72, battery.efficiency: -38769.27, battery.investment: 33382.74,
  gas_plant.fuel_use: 27295.75, battery.lifetime: -22643.97, gas_plant.investment: 17771.28, gas.price 2031: 14015.35,
  gas.price 2030: 13280.4, grid.variable_cost: 13091.23, gas_plant.lifetime: -9083.55, system.reserve_margin: 6631.75,
  grid.capacity_limit: -5260.64, battery.duration: -3445.03, scrubber.treatment_cost: 1445.58, coal_plant.so2: 1445.58,
  coal_plant.build_limit: -0.0, coal_plant.co2: 0.0, gas_plant.co2: 0.0, system.co2_cap: 0.0, system.lost_load_cost: 0.0,
  scrubber.removal: 0.0}
