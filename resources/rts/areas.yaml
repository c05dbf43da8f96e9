title: RTS-GMLC test system in three areas, 2025 to 2044
notes:
  - >-
    The fleet and the hourly series are those of the Reliability Test System of the Grid Modernization Laboratory
    Consortium (NREL), in its three areas, without its rooftop PV, solar thermal plant and one battery. Flows between
    areas are steered freely. Costs of new plants and lines, losses, retirements, demand growth and the carbon price
    are assumed.
currency: USD
periods: [2025, 2030, 2035, 2040]
end: 2044
discount_rate: 0.06
period_values: first
parameters: [parameters.csv, areas.csv]
zones:  # each at the mean position of its buses
  area_1: {latitude: 33.8, longitude: -114.7}
  area_2: {latitude: 35.7, longitude: -114.4}
  area_3: {latitude: 34.9, longitude: -117.9}
lines:
  tie_1_2: {from: area_1, to: area_2}
  tie_1_3: {from: area_1, to: area_3}
  tie_2_3: {from: area_2, to: area_3}
technologies:
  nuclear: {kind: dispatchable, fuel: uranium, zones: [area_1]}
  coal_plant: {kind: dispatchable, fuel: coal}
  gas_combined: {kind: dispatchable, fuel: gas}
  gas_turbine: {kind: dispatchable, fuel: gas}
  oil_plant: {kind: dispatchable, fuel: oil}
  hydro: {kind: variable, series: hydro}
  wind: {kind: variable, series: wind, zones: [area_1, area_3]}
  solar: {kind: variable, series: solar}
  battery: {kind: storage}
series:
  load:
    file:
      url: https://raw.githubusercontent.com/GridMod/RTS-GMLC/bbadcf8b863b4e5d1809d8a579c1e9e468886e4b/RTS_Data/timeseries_data_files/Load/DAY_AHEAD_regional_Load.csv
      sha256: 7a9470d32d49068a91334cb36db54cceb2feb5cb1f702b0fa0847af8bac6cf21
    zones:
      area_1: {column: 1}
      area_2: {column: 2}
      area_3: {column: 3}
  wind:
    file:
      url: https://raw.githubusercontent.com/GridMod/RTS-GMLC/bbadcf8b863b4e5d1809d8a579c1e9e468886e4b/RTS_Data/timeseries_data_files/WIND/DAY_AHEAD_wind.csv
      sha256: 6a1a8dc7d10a518523b3b319902ecc1ca1c400223832b26c6edb3a6e69d01dbc
    zones:
      area_1: {column: "1*", capacity: 713.5 MW}
      area_3: {column: "3*", capacity: 1794.4 MW}
  solar:
    file:
      url: https://raw.githubusercontent.com/GridMod/RTS-GMLC/bbadcf8b863b4e5d1809d8a579c1e9e468886e4b/RTS_Data/timeseries_data_files/PV/DAY_AHEAD_pv.csv
      sha256: bfede6e558df5ea0f244b6326940a4ee0b95138643aa8a062897c67134c9c185
    zones:
      area_1: {column: "1*", capacity: 404 MW}
      area_2: {column: "2*", capacity: 125.1 MW}
      area_3: {column: "3*", capacity: 1025.4 MW}
  hydro:
    file:
      url: https://raw.githubusercontent.com/GridMod/RTS-GMLC/bbadcf8b863b4e5d1809d8a579c1e9e468886e4b/RTS_Data/timeseries_data_files/Hydro/DAY_AHEAD_hydro.csv
      sha256: 4030660920df850138472c5561322c71e5037813c8e3232d3f9bde512a40606d
    zones:
      area_1: {column: "1*", capacity: 300 MW}
      area_2: {column: "2*", capacity: 500 MW}
      area_3: {column: "3*", capacity: 200 MW}
time: {mode: typical, days: 24}
