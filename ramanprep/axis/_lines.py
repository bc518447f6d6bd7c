"""Accepted positions of lamp lines and Raman bands, and where each was read.

Neon is from NIST, as read in ramanchada2 (``misc/constants.py``). All 49 lines of PypeIt's NIST
vacuum list, ``NeI_lines.dat``, agree to 0.0002 nm; 743.8898 nm is from there and from kspecdr's
``ne.arc``.

Silicon, 520.45 +- 0.28 cm-1, is from the abstract of Itoh and Shirono (2020),
doi:10.1002/jrs.6003, and agrees with ramanchada2.

The other standards are from ASTM E1840-96, as read in Wasatch Photonics' ENLIGHTEN
(``ASTM-E1840-96.json``). Polystyrene was checked against ramanchada2; cyclohexane, and paracetamol
from 329 to 1648 cm-1, against the lists in other open-source programs. ENLIGHTEN has 426.4 for the
cyclohexane band that the other lists, and this one, have at 426.3.
"""

# fmt: off

# Ne I, in nm, in standard air (NIST). The strong lines show in any neon spectrum that covers
# them; the weak ones only in a long exposure.
NEON_STRONG = (
    540.0562, 585.2488, 588.1895, 594.4834, 597.5534, 602.9997, 607.4338, 609.6163, 614.3063,
    616.3594, 621.7281, 626.6495, 630.4789, 633.4428, 638.2992, 640.2248, 650.6528, 653.2882,
    659.8953, 667.8276, 671.7043, 692.9467, 703.2413, 717.3938, 724.5167, 743.8898, 748.8871,
    753.5774, 754.4044, 813.6405, 830.0326, 837.7608, 841.8427, 849.5360, 859.1258, 863.4647,
    865.4383, 878.0623, 878.3753, 885.3867, 914.8672, 920.1759, 930.0853, 932.6507, 942.5379,
    948.6682, 953.4163, 966.5420,
)
NEON_WEAK = (
    470.4395, 470.8859, 471.0065, 471.2063, 471.5344, 475.2732, 478.8926, 482.7338, 488.4917,
    500.5159, 503.7751, 514.4938, 533.0778, 534.1094, 534.3283, 556.2766, 565.6659, 571.9225,
    574.8299, 576.4419, 580.4450, 582.0156, 587.2828, 590.2462, 590.6429, 596.5471, 597.4627,
    598.7907, 612.8450, 618.2146, 632.8165, 665.2093, 702.4050, 705.1292, 705.9107, 747.2439,
    793.6996, 794.3181, 808.2458, 811.8549, 812.8911, 825.9379, 826.6077, 836.5747, 841.7161,
    846.3358, 848.4444, 854.4696, 857.1352, 864.7041, 865.5522, 867.9493, 868.1921, 870.4112,
    877.1656, 886.5755, 891.9501, 898.8556, 922.0060, 922.1580, 922.6690, 927.5520, 931.3973,
    937.3308, 945.9210, 954.7405, 1056.2408, 1079.8043, 1084.4477, 1114.3020, 1117.7524,
)

# Raman shifts in cm-1. Silicon: Itoh and Shirono (2020). The others: ASTM E1840-96.
STANDARDS = {
    "silicon": (520.45,),
    "polystyrene": (
        620.9, 795.8, 1001.4, 1031.8, 1155.3, 1450.5, 1583.1, 1602.3, 2852.4, 2904.5, 3054.3,
    ),
    "cyclohexane": (
        384.1, 426.3, 801.3, 1028.3, 1157.6, 1266.4, 1444.4, 2664.4, 2852.9, 2923.8, 2938.3,
    ),
    "paracetamol": (
        213.3, 329.2, 390.9, 465.1, 504.0, 651.6, 710.8, 797.2, 834.5, 857.9, 968.7, 1105.5,
        1168.5, 1236.8, 1278.5, 1323.9, 1371.5, 1515.1, 1561.6, 1648.4, 2931.1, 3064.6, 3102.4,
        3326.6,
    ),
}

# A strong band of each, without which a spectrum is of something else.
MARKERS = {"silicon": 520.45, "polystyrene": 1001.4, "cyclohexane": 801.3, "paracetamol": 857.9}
