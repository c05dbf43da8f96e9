title: China's 31 provinces, 2030 to 2059
notes:
  - >-
    Coal units are those of Global Energy Monitor's Global Coal Plant Tracker (January 2023); one without a year is
    assumed to date from 2005 or, if under construction, 2025. Other plants are those of 2020 and come, with costs,
    potentials, water and the CO2 cap, from CHEER-Power. Demand, lines and weather come from PyPSA-China.
  - >-
    Onshore wind is modelled for 2020 and scaled to assumed full-load hours. The load is reconstructed for 2018, so it
    does not share that weather. Reservoir volumes, availabilities, the growth of demand and the lines' lengths and
    losses are assumed. There are no new dams, and no biomass, carbon capture, heat supply or reserve margin.
currency: USD
periods: [2030, 2040, 2050]
end: 2059
discount_rate: 0.08  # assumed
period_values: first
zones:  # each near its middle
  Anhui: {latitude: 32, longitude: 117}
  Beijing: {latitude: 40.5, longitude: 116.5}
  Chongqing: {latitude: 30, longitude: 107.5}
  Fujian: {latitude: 26, longitude: 118}
  Gansu: {latitude: 38, longitude: 102}
  Guangdong: {latitude: 23.5, longitude: 113.5}
  Guangxi: {latitude: 24, longitude: 109}
  Guizhou: {latitude: 27, longitude: 107}
  Hainan: {latitude: 19, longitude: 110}
  Hebei: {latitude: 38, longitude: 115}
  Heilongjiang: {latitude: 47.5, longitude: 128}
  Henan: {latitude: 34, longitude: 113.5}
  Hubei: {latitude: 31, longitude: 112.5}
  Hunan: {latitude: 27.5, longitude: 112}
  InnerMongolia: {latitude: 42, longitude: 112}
  Jiangsu: {latitude: 33, longitude: 119.5}
  Jiangxi: {latitude: 27.5, longitude: 115.5}
  Jilin: {latitude: 43.5, longitude: 126}
  Liaoning: {latitude: 41.5, longitude: 123}
  Ningxia: {latitude: 37.5, longitude: 106}
  Qinghai: {latitude: 35.5, longitude: 96}
  Shaanxi: {latitude: 35, longitude: 109}
  Shandong: {latitude: 36.5, longitude: 118}
  Shanghai: {latitude: 31, longitude: 121.5}
  Shanxi: {latitude: 37.5, longitude: 112}
  Sichuan: {latitude: 30.5, longitude: 103}
  Tianjin: {latitude: 39, longitude: 117.5}
  Tibet: {latitude: 31, longitude: 89}
  Xinjiang: {latitude: 42, longitude: 86}
  Yunnan: {latitude: 25, longitude: 101.5}
  Zhejiang: {latitude: 29, longitude: 120}
regions:
  coast: [Fujian, Guangdong, Guangxi, Hainan, Hebei, Jiangsu, Liaoning, Shandong, Shanghai, Tianjin, Zhejiang]
lines: lines.csv
technologies:
  nuclear: {kind: dispatchable, fuel: uranium, zones: [coast]}
  coal_plant: {kind: dispatchable, fuel: coal, may_retire: true}
  gas_plant: {kind: dispatchable, fuel: gas}
  hydro:
    kind: reservoir
    series: inflow
    zones: [Anhui, Beijing, Chongqing, Fujian, Gansu, Guangdong, Guangxi, Guizhou, Hainan, Hebei, Heilongjiang, Henan,
      Hubei, Hunan, InnerMongolia, Jiangsu, Jiangxi, Jilin, Liaoning, Ningxia, Qinghai, Shaanxi, Shandong, Shanxi,
      Sichuan, Tianjin, Tibet, Xinjiang, Yunnan, Zhejiang]
  wind: {kind: variable, series: wind}
  offshore: {kind: variable, series: offshore, zones: [coast]}
  solar: {kind: variable, series: solar}
  pumped_hydro: {kind: storage}
  battery: {kind: storage}
plants:
  - file:
      url: https://raw.githubusercontent.com/Power-Lab/AdvAppliedEnergy_Pathways_2025/99f94de8fca87e67155d716cff34a16e62a27a02/data_csv/capacity_assumptions/raw_data/Global-Coal-Plant-Tracker-January-2023.xlsx
      sha256: d36ee6311402298d17bc025a4e4804cdc63937429d955d605a8962eb7ce8f4f4
    sheet: Units
    where: {Country: China, Status: [operating, construction]}
    columns:
      plant: [Plant, Unit]
      zone: "Subnational unit (province, state)"
      commissioned: [Year, Status]
      retired: Planned Retire
    values:
      zone: {Inner Mongolia: InnerMongolia}
      commissioned: {operating: 2005, construction: 2025}  # assumed, for a unit without a year
    defaults: {technology: coal_plant}
  - &plants
    script: plants.py
    inputs:
      - url: https://raw.githubusercontent.com/KennethAnn/CHEER-Power/e77001e857c89d4e75c5b40dee3321878b445bcb/case/inputs/gen_build_predetermined.csv
        sha256: ed794d235b178c2386df70a566af14475790805d103a9546ba142dd71b310cee
      - &projects
        url: https://raw.githubusercontent.com/KennethAnn/CHEER-Power/e77001e857c89d4e75c5b40dee3321878b445bcb/case/inputs/gen_info.csv
        sha256: 9afa19bc4bea25ac4395af337dd0fe3dda210f9bf0831714714877031ac86727
      - names.csv
parameters:
  - script: technologies.py
    inputs:
      - *projects
      - url: https://raw.githubusercontent.com/KennethAnn/CHEER-Power/e77001e857c89d4e75c5b40dee3321878b445bcb/case/inputs/gen_build_costs.csv
        sha256: 97eafc6edc0cd6c08a7edc7b19cad047aff87385bb7344e4c392032b7532d13f
      - url: https://raw.githubusercontent.com/KennethAnn/CHEER-Power/e77001e857c89d4e75c5b40dee3321878b445bcb/case/inputs/fuels.csv
        sha256: 83e0af313dcc61845215f750d7f45aec773ee59197991122ff43d42bc93e9da0
      - names.csv
  - script: outlook.py
    inputs:
      - url: https://raw.githubusercontent.com/KennethAnn/CHEER-Power/e77001e857c89d4e75c5b40dee3321878b445bcb/case/inputs/fuel_cost.csv
        sha256: e89471c0edc8a9f4de644e49a51dd93f2c00eea5ca2b4e6f304f72716a590abc
      - url: https://raw.githubusercontent.com/KennethAnn/CHEER-Power/e77001e857c89d4e75c5b40dee3321878b445bcb/case/inputs/carbon_policies.csv
        sha256: 55bd2bd281214c7457ac4fdba11f033c70afcf2cf8557a7704bd6b4866905f04
      - url: https://raw.githubusercontent.com/KennethAnn/CHEER-Power/e77001e857c89d4e75c5b40dee3321878b445bcb/case/inputs/total_capacity_limits.csv
        sha256: d57be07d3252388b7c2b88d4732e01bb84c0f7ec717dc17bed048e1e53f2b8f5
  - script: demand.py
    inputs:
      - url: https://raw.githubusercontent.com/pik-piam/PyPSA-China-PIK/25c83bfb37bc7d81f3058d3f8271fa34383d63ee/resources/data/load/Provincial_Load_2020_2060_MWh.csv
        sha256: dd30523e254a40164071083106e0835e1392f05850f63e01474abf58b7b92725
  - script: grid.py
    inputs:
      - url: https://raw.githubusercontent.com/pik-piam/PyPSA-China-PIK/25c83bfb37bc7d81f3058d3f8271fa34383d63ee/resources/data/grids/edges_current.csv
        sha256: b58bd6eaf22a5a5296710712a7e6b2dcbedb3ffb7f1e021547a3c618584b70ab
      - lines.csv
      - url: https://raw.githubusercontent.com/Power-Lab/AdvAppliedEnergy_Pathways_2025/99f94de8fca87e67155d716cff34a16e62a27a02/data_csv/geography/China_provinces_hz.csv
        sha256: 8141fae896b7d7a13335c1b1a79a4de3e269ea19d8633e98768844e4174957dc
      - url: https://raw.githubusercontent.com/KennethAnn/CHEER-Power/e77001e857c89d4e75c5b40dee3321878b445bcb/case/inputs/trans_params.csv
        sha256: f11779b4bfffd74dd4d6f911a276897fae18329df0a9476886b4f1a99c7162cb
  - {script: reservoirs.py, inputs: [*plants]}
  - parameters.csv
series:
  load:
    file:
      url: https://raw.githubusercontent.com/pik-piam/PyPSA-China-PIK/25c83bfb37bc7d81f3058d3f8271fa34383d63ee/resources/data/load/Hourly_demand_of_31_province_China_modified_V2.1.csv
      sha256: 9c410dc29acfb9ce387aaa965ccfa27300975473f2b7d8d6cdc9f8d322a33f44
    year: 2018
    time_zone: UTC+8
    zones:
      Anhui: {column: AH}
      Beijing: {column: BJ}
      Chongqing: {column: CQ}
      Fujian: {column: FJ}
      Gansu: {column: GS}
      Guangdong: {column: GD}
      Guangxi: {column: GX}
      Guizhou: {column: GZ}
      Hainan: {column: HI}
      Hebei: {column: HE}
      Heilongjiang: {column: HL}
      Henan: {column: HA}
      Hubei: {column: HB}
      Hunan: {column: HN}
      InnerMongolia: {column: NM}
      Jiangsu: {column: JS}
      Jiangxi: {column: JX}
      Jilin: {column: JL}
      Liaoning: {column: LN}
      Ningxia: {column: NX}
      Qinghai: {column: QH}
      Shaanxi: {column: SN}
      Shandong: {column: SD}
      Shanghai: {column: SH}
      Shanxi: {column: SX}
      Sichuan: {column: SC}
      Tianjin: {column: TJ}
      Tibet: {column: XZ}
      Xinjiang: {column: XJ}
      Yunnan: {column: YN}
      Zhejiang: {column: ZJ}
  wind:
    file:
      script: wind.py
      inputs:
        - url: https://raw.githubusercontent.com/Rick10119/PyPSA-China/caf1d59a2ef5f2c37d88963329119a27d20afad7/resources/profile_onwind.nc
          sha256: 7c9611ff40647996783c9fa8f91c95ee0d359072bfba7d98bb5653da6e42987c
        - wind_hours.csv
    column: "{zone}"
    time_zone: UTC+8
  offshore:
    file:
      url: https://raw.githubusercontent.com/Rick10119/PyPSA-China/caf1d59a2ef5f2c37d88963329119a27d20afad7/resources/profile_offwind.nc
      sha256: 1ee15c8c089e23ccfeb7de666c60cd2b4786cca8f3cdac13f6a0d1e64bcd327f
    column: "{zone}"
    time_zone: UTC+8
  solar:
    file:
      url: https://raw.githubusercontent.com/Rick10119/PyPSA-China/caf1d59a2ef5f2c37d88963329119a27d20afad7/resources/profile_solar.nc
      sha256: 6d3ed5e4cd8f2b8ac8505882eb1918cc2f937ec1e94c1217d4a85d2277d283f0
    column: "{zone}"
    time_zone: UTC+8
    stamps: end  # read so, output peaks in the hour of solar noon
  inflow:
    file:
      script: inflow.py
      inputs:
        - url: https://raw.githubusercontent.com/KennethAnn/CHEER-Power/e77001e857c89d4e75c5b40dee3321878b445bcb/case/inputs/hydro_timeseries.csv
          sha256: fae2a98d89aefdaeebd94d250f590847507e363b79d963e872b2a7de45537b83
        - *plants
    column: "{zone}"
time: {mode: typical, days: 12, align: calendar}
