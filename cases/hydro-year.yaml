# A year of a hydrothermal market: six firms, dams, take-or-pay gas and four scenarios (synthetic).
# Made by: eqrun generate hydro --plants 30
version: 1
description: "Synthetic: 6 firms with 30 thermal and 7 hydro units, 12 months."
units: {price: EUR/MWh, quantity: MW}
nodes: [system]
periods: [m1, m2, m3, m4, m5, m6, m7, m8, m9, m10, m11, m12]
blocks:
  peak: {hours: 80}
  day: {hours: 240}
  night: {hours: 176}
  weekend_peak: {hours: 36}
  weekend_day: {hours: 110}
  weekend_night: {hours: 88}
scenarios:
  base: {}
  baseu: {parent: base, probability: 0.5, start: m5}
  based: {parent: base, probability: 0.5, start: m5}
  baseuu: {parent: baseu, probability: 0.5, start: m9}
  baseud: {parent: baseu, probability: 0.5, start: m9}
  basedu: {parent: based, probability: 0.5, start: m9}
  basedd: {parent: based, probability: 0.5, start: m9}
firms:
  f0: {price_response: 0.0033045}
  f1: {price_response: 0.0019553}
  f2: {price_response: 0.003003}
  f3: {price_response: 0.0028248}
  f4: {price_response: 0.0019369}
  f5: {price_response: 0.0029836}
plants:
  unit0:
    firm: f0
    node: system
    capacity: 262.29
    cost: {base: 41.848, baseu: 43.97, based: 39.738, baseuu: 46.199, baseud: 41.753, basedu: 41.753, basedd: 37.735}
  unit1:
    firm: f1
    node: system
    capacity: 523.83
    cost: {base: 10.826, baseu: 12.567, based: 9.2628, baseuu: 14.587, baseud: 10.752, basedu: 10.752, basedd: 7.9253}
  unit2:
    firm: f2
    node: system
    capacity: 413.09
    cost: {base: 40.332, baseu: 46.103, based: 35.067, baseuu: 52.7, baseud: 40.085, basedu: 40.085, basedd: 30.49}
  unit3:
    firm: f3
    node: system
    capacity: 507.22
    cost: {base: 50.793, baseu: 50.819, based: 50.766, baseuu: 50.844, baseud: 50.792, basedu: 50.792, basedd: 50.74}
  unit4:
    firm: f4
    node: system
    capacity: 302.7
    cost: {base: 11.679, baseu: 13.351, based: 10.154, baseuu: 15.261, baseud: 11.607, basedu: 11.607, basedd: 8.8283}
  unit5:
    firm: f5
    node: system
    capacity: 339.91
    cost: {base: 53.159, baseu: 58.707, based: 47.917, baseuu: 64.833, baseud: 52.917, basedu: 52.917, basedd: 43.191}
  unit6:
    firm: f0
    node: system
    capacity: 287.28
    cost: {base: 31.134, baseu: 31.296, based: 30.965, baseuu: 31.459, baseud: 31.127, basedu: 31.127, basedd: 30.798}
  unit7:
    firm: f1
    node: system
    capacity: 434.62
    cost: {base: 43.531, baseu: 49.015, based: 38.451, baseuu: 55.189, baseud: 43.294, basedu: 43.294, basedd: 33.963}
  unit8:
    firm: f2
    node: system
    capacity: 544.25
    cost: {base: 29.184, baseu: 35.038, based: 24.105, baseuu: 42.066, baseud: 28.94, basedu: 28.94, basedd: 19.909}
  unit9:
    firm: f3
    node: system
    capacity: 456.53
    cost: {base: 44.277, baseu: 49.885, based: 39.085, baseuu: 56.202, baseud: 44.035, basedu: 44.035, basedd: 34.502}
  unit10:
    firm: f4
    node: system
    capacity: 466.45
    cost: {base: 29.446, baseu: 30.184, based: 28.693, baseuu: 30.941, baseud: 29.413, basedu: 29.413, basedd: 27.959}
  unit11:
    firm: f5
    node: system
    capacity: 395.75
    cost: {base: 36.268, baseu: 38.391, based: 34.173, baseuu: 40.637, baseud: 36.173, basedu: 36.173, basedd: 32.2}
  unit12:
    firm: f0
    node: system
    capacity: 357.34
    cost: {base: 54.474, baseu: 64.648, based: 45.541, baseuu: 76.723, baseud: 54.047, basedu: 54.047, basedd: 38.073}
  unit13:
    firm: f1
    node: system
    capacity: 428.29
    cost: {base: 38.576, baseu: 40.921, based: 36.267, baseuu: 43.408, baseud: 38.472, basedu: 38.472, basedd: 34.096}
  unit14:
    firm: f2
    node: system
    capacity: 318.15
    cost: {base: 29.581, baseu: 34.825, based: 24.939, baseuu: 40.999, baseud: 29.36, basedu: 29.36, basedd: 21.025}
  unit15:
    firm: f3
    node: system
    capacity: 499.79
    cost: {base: 41.159, baseu: 41.798, based: 40.501, baseuu: 42.447, baseud: 41.13, basedu: 41.13, basedd: 39.854}
  unit16:
    firm: f4
    node: system
    capacity: 512.95
    cost: {base: 49.355, baseu: 51.569, based: 47.141, baseuu: 53.882, baseud: 49.256, basedu: 49.256, basedd: 45.026}
  unit17:
    firm: f5
    node: system
    capacity: 295.08
    cost: {base: 12.928, baseu: 13.75, based: 12.121, baseuu: 14.624, baseud: 12.891, basedu: 12.891, basedd: 11.364}
  unit18:
    firm: f0
    node: system
    capacity: 319.19
    cost: {base: 32.517, baseu: 37.628, based: 27.912, baseuu: 43.543, baseud: 32.3, basedu: 32.3, basedd: 23.96}
  unit19:
    firm: f1
    node: system
    capacity: 309.55
    cost: {base: 12.601, baseu: 13.571, based: 11.66, baseuu: 14.616, baseud: 12.558, basedu: 12.558, basedd: 10.79}
  unit20:
    firm: f2
    node: system
    capacity: 339.61
    cost: {base: 14.538, baseu: 16.17, based: 13.007, baseuu: 17.985, baseud: 14.467, basedu: 14.467, basedd: 11.637}
  unit21:
    firm: f3
    node: system
    capacity: 532.63
    cost: {base: 43.6, baseu: 45.224, based: 41.964, baseuu: 46.909, baseud: 43.527, basedu: 43.527, basedd: 40.388}
  unit22:
    firm: f4
    node: system
    capacity: 438.73
    cost: {base: 28.256, baseu: 28.808, based: 27.69, baseuu: 29.37, baseud: 28.231, basedu: 28.231, basedd: 27.136}
  unit23:
    firm: f5
    node: system
    capacity: 536.38
    cost: {base: 56.358, baseu: 61.097, based: 51.794, baseuu: 66.234, baseud: 56.149, basedu: 56.149, basedd: 47.6}
  unit24:
    firm: f0
    node: system
    capacity: 436.06
    cost: {base: 34.995, baseu: 37.832, based: 32.255, baseuu: 40.899, baseud: 34.87, basedu: 34.87, basedd: 29.729}
  unit25:
    firm: f1
    node: system
    capacity: 477.32
    cost: {base: 57.447, baseu: 62.502, based: 52.596, baseuu: 68.002, baseud: 57.225, basedu: 57.225, basedd: 48.155}
  unit26:
    firm: f2
    node: system
    capacity: 485.74
    cost: {base: 34.871, baseu: 38.424, based: 31.505, baseuu: 42.34, baseud: 34.716, basedu: 34.716, basedd: 28.465}
  unit27:
    firm: f3
    node: system
    capacity: 463.34
    cost: {base: 30.733, baseu: 35.163, based: 26.696, baseuu: 40.231, baseud: 30.543, basedu: 30.543, basedd: 23.189}
  unit28:
    firm: f4
    node: system
    capacity: 468.7
    cost: {base: 56.603, baseu: 57.808, based: 55.369, baseuu: 59.039, baseud: 56.548, basedu: 56.548, basedd: 54.162}
  unit29:
    firm: f5
    node: system
    capacity: 254.41
    cost: {base: 56.371, baseu: 67.316, based: 46.822, baseuu: 80.387, baseud: 55.913, basedu: 55.913, basedd: 38.891}
storages:
  dam0:
    firm: f0
    node: system
    capacity: 545.46
    volume: 818190
    initial: 381820
    inflow: {m1: 230080, m2: 217380, m3: 182710, m4: 135340, m5: 87971, m6: 53294, m7: 40602, m8: 53294, m9: 87971,
      m10: 135340, m11: 182710, m12: 217380}
  dam1:
    firm: f1
    node: system
    capacity: 582.88
    volume: 874320
    initial: 408020
    inflow: {m1: 163380, m2: 154370, m3: 129740, m4: 96105, m5: 62468, m6: 37845, m7: 28832, m8: 37845, m9: 62468,
      m10: 96105, m11: 129740, m12: 154370}
  dam2:
    firm: f2
    node: system
    capacity: 589.05
    volume: 883570
    initial: 412330
    inflow: {m1: 239320, m2: 226120, m3: 190050, m4: 140780, m5: 91505, m6: 55436, m7: 42233, m8: 55436, m9: 91505,
      m10: 140780, m11: 190050, m12: 226120}
  dam3:
    firm: f3
    node: system
    capacity: 528.95
    volume: 793430
    initial: 370270
    inflow: {m1: 178040, m2: 168220, m3: 141390, m4: 104730, m5: 68076, m6: 41242, m7: 31420, m8: 41242, m9: 68076,
      m10: 104730, m11: 141390, m12: 168220}
    charge_capacity: 317.37
    efficiency: 0.7
  dam4:
    firm: f4
    node: system
    capacity: 292.95
    volume: 439420
    initial: 205060
    inflow: {m1: 114640, m2: 108310, m3: 91036, m4: 67434, m5: 43832, m6: 26554, m7: 20230, m8: 26554, m9: 43832,
      m10: 67434, m11: 91036, m12: 108310}
  dam5:
    firm: f5
    node: system
    capacity: 569.41
    volume: 854120
    initial: 398590
    inflow: {m1: 170960, m2: 161530, m3: 135760, m4: 100560, m5: 65366, m6: 39600, m7: 30169, m8: 39600, m9: 65366,
      m10: 100560, m11: 135760, m12: 161530}
  dam6:
    firm: f0
    node: system
    capacity: 415.57
    volume: 623360
    initial: 290900
    inflow: {m1: 137250, m2: 129680, m3: 108990, m4: 80737, m5: 52479, m6: 31793, m7: 24221, m8: 31793, m9: 52479,
      m10: 80737, m11: 108990, m12: 129680}
contracts:
  gas2: {plants: [unit2], volume: 2171200, penalty: 19.221}
  gas13: {plants: [unit13], volume: 2251100, penalty: 12.055}
  gas24: {plants: [unit24], volume: 2291900, penalty: 19.941}
demands:
  load:
    node: system
    price: 50
    elasticity: -0.25
    quantity:
      m1: {peak: 14256, day: 11975, night: 8981.3, weekend_peak: 11975, weekend_day: 10264, weekend_night: 8268.5}
      m2: {peak: 14115, day: 11856, night: 8892.1, weekend_peak: 11856, weekend_day: 10162, weekend_night: 8186.4}
      m3: {peak: 13728, day: 11532, night: 8648.6, weekend_peak: 11532, weekend_day: 9884.2, weekend_night: 7962.2}
      m4: {peak: 13200, day: 11088, night: 8316, weekend_peak: 11088, weekend_day: 9504, weekend_night: 7656}
      m5: {peak: 12672, day: 10644, night: 7983.4, weekend_peak: 10644, weekend_day: 9123.8, weekend_night: 7349.8}
      m6: {peak: 12285, day: 10320, night: 7739.9, weekend_peak: 10320, weekend_day: 8845.5, weekend_night: 7125.6}
      m7: {peak: 12144, day: 10201, night: 7650.7, weekend_peak: 10201, weekend_day: 8743.7, weekend_night: 7043.5}
      m8: {peak: 12285, day: 10320, night: 7739.9, weekend_peak: 10320, weekend_day: 8845.5, weekend_night: 7125.6}
      m9: {peak: 12672, day: 10644, night: 7983.4, weekend_peak: 10644, weekend_day: 9123.8, weekend_night: 7349.8}
      m10: {peak: 13200, day: 11088, night: 8316, weekend_peak: 11088, weekend_day: 9504, weekend_night: 7656}
      m11: {peak: 13728, day: 11532, night: 8648.6, weekend_peak: 11532, weekend_day: 9884.2, weekend_night: 7962.2}
      m12: {peak: 14115, day: 11856, night: 8892.1, weekend_peak: 11856, weekend_day: 10162, weekend_night: 8186.4}
