title: RTS-GMLC test system, 2025 to 2044
notes:
  - >-
    The fleet and the hourly series are those of the Reliability Test System of the Grid Modernization Laboratory
    Consortium (NREL), on one node, without its rooftop PV, solar thermal plant and one battery. Costs of new plants,
    retirements, demand growth and the carbon price are assumed.
currency: USD
periods: [2025, 2030, 2035, 2040]
end: 2044
discount_rate: 0.06
period_values: first
parameters: [parameters.csv, one_node.csv]
technologies:
  nuclear: {kind: dispatchable, fuel: uranium}
  coal_plant: {kind: dispatchable, fuel: coal}
  gas_combined: {kind: dispatchable, fuel: gas}
  gas_turbine: {kind: dispatchable, fuel: gas}
  oil_plant: {kind: dispatchable, fuel: oil}
  hydro: {kind: variable, series: hydro}
  wind: {kind: variable, series: wind}
  solar: {kind: variable, series: solar}
  battery: {kind: storage}
series:
  load:
    file:
      url: https://raw.githubusercontent.com/GridMod/RTS-GMLC/bbadcf8b863b4e5d1809d8a579c1e9e468886e4b/RTS_Data/timeseries_data_files/Load/DAY_AHEAD_regional_Load.csv
      sha256: 7a9470d32d49068a91334cb36db54cceb2feb5cb1f702b0fa0847af8bac6cf21
    column: [1, 2, 3]  # the three regions
  wind:
    file:
      url: https://raw.githubusercontent.com/GridMod/RTS-GMLC/bbadcf8b863b4e5d1809d8a579c1e9e468886e4b/RTS_Data/timeseries_data_files/WIND/DAY_AHEAD_wind.csv
      sha256: 6a1a8dc7d10a518523b3b319902ecc1ca1c400223832b26c6edb3a6e69d01dbc
    column: "*"
    capacity: 2507.9 MW
  solar:
    file:
      url: https://raw.githubusercontent.com/GridMod/RTS-GMLC/bbadcf8b863b4e5d1809d8a579c1e9e468886e4b/RTS_Data/timeseries_data_files/PV/DAY_AHEAD_pv.csv
      sha256: bfede6e558df5ea0f244b6326940a4ee0b95138643aa8a062897c67134c9c185
    column: "*"
    capacity: 1554.5 MW
  hydro:
    file:
      url: https://raw.githubusercontent.com/GridMod/RTS-GMLC/bbadcf8b863b4e5d1809d8a579c1e9e468886e4b/RTS_Data/timeseries_data_files/Hydro/DAY_AHEAD_hydro.csv
      sha256: 4030660920df850138472c5561322c71e5037813c8e3232d3f9bde512a40606d
    column: "*"
    capacity: 1000 MW
time: {mode: typical, days: 24}
