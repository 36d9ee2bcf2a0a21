# The interaction ratio at the base of TLP-01's most loaded tendon, over 100 years. The fits are
# table 7-07 of F. Barranco Cicilia's thesis on LRFD for TLP tendons in the Bay of Campeche.
name: Campeche storm fits over 100 years
tendon:
  record_years: 65
  exposure_years: 100
  extremes:
    storms: storm_fits.csv
    return_periods_years: [10, 100, 1000, 10000]
    levels: [0.45, 0.5, 0.55, 0.6, 0.65, 0.7, 1]
