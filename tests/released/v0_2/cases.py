"""What is asked of release 0.2.0 (commit b01e99e), beyond what is asked of 0.1.0."""

NAMES = """
    bubblegw.Detector bubblegw.Nucleation bubblegw.parameter bubblegw.Shape bubblegw.shape bubblegw.snr
    bubblegw.Transition bubblegw.Transitions bubblegw.custom_history bubblegw.delta_history
    bubblegw.exponential_history bubblegw.detectors.own_curve bubblegw.detectors.FOREGROUNDS
    bubblegw.history.nucleation.Nucleation bubblegw.history.nucleation.parameter
    bubblegw.theories.THEORIES bubblegw.theories.Theory
""".split()  # noqa: SIM905
METHODS = {
    "bubblegw.Transition": ["omega_h2", "omega_h2_error", "curve_omega_h2"],
    "bubblegw.Transitions": ["omega_h2", "omega_h2_error"],
    "bubblegw.Detector": ["observing", "snr", "frequencies", "sensitivity", "noise_omega_h2", "weights"],
    "bubblegw.Nucleation": ["density", "rate"],
}
_TODAY = (
    "peak_frequency_hz peak_omega_h2 integrated_omega_h2 beta_over_h alpha alpha_star kappa t_nuc_gev t_star_gev "
    "t_reheat_gev h_nuc_gev h_star_gev hubble_frequency_hz unit_frequency_hz continued_above_hz theory method"
)
ATTRIBUTES = {
    "Shape": "k single double total error small_k large_k beta_over_h untrusted_below method theory continued_above",
    "Transition": _TODAY,
    "Transitions": _TODAY,
}
STRONG = "beta_over_h=30, alpha=1e10, t_reheat=500"
CALLS = [
    "shape(k, theory='envelope', beta_over_h=13, alpha=0.5)",
    "shape(k, theory='envelope', model='delta', beta_over_h=30, alpha='inf')",
    "shape(k, theory='envelope', model='gaussian', width=1, beta_over_h=30, alpha_star=0.9, rtol=1e-3)",
    "shape(k, theory='bulk-flow', beta_over_h=20, alpha=0)",
    "shape(k, theory='bulk-flow', beta_over_h='inf')",
    "shape(k, theory='bulk-flow', model='delta', beta_over_h=9, alpha=3, method='minkowski')",
    "shape(k, model=Ramp(2), beta_over_h=20)",
    "shape(k, bounce=examples.BOUNCE, columns={'t': 1, 's3_over_t': 2})",
    f"Transition(theory='envelope', {STRONG})",
    f"Transition(theory='bulk-flow', {STRONG}, kappa=0.5, g_star=100)",
    f"Transition({STRONG}, w='1/3', vacuum_decay=0)",
    "Transition(beta_over_h=20, alpha=1e4, t_nuc=1)",
    "Transition(beta_over_h=20, alpha=1, t_star=1)",
    "Transition(theory='paper', beta_over_h=20, alpha=1e4, t_nuc=1)",
    "Transition(theory='envelope', model='delta', beta_over_h=8, alpha='inf', h_nuc=1e-13)",
    "Transition(theory='envelope', model=Ramp(2), beta_over_h=20, alpha=100, t_reheat=500)",
    "Transition(theory='envelope', bounce=examples.BOUNCE)",
    "Transitions(beta_over_h=20, alpha=[0.1, 100], t_star=7)",
    "Transitions(theory='envelope', beta_over_h=[[5], [500]], alpha=[0.1, 1e6, np.inf], t_reheat=100)",
    "Transitions(theory='bulk-flow', model='delta', beta_over_h=[4, 1e4], alpha_star=[0.9, 0.01], t_nuc=[1, 1e5])",
]

EXAMPLE = "--beta-over-h 30 --alpha 1e10 --t-reheat 500"
COMMANDS = [
    "shape --theory envelope --beta-over-h 13 --alpha 2 --k 0.1,1,8",
    "shape --theory bulk-flow --beta-over-h 13 --alpha-star 0.5 --k 1e-4,1,40 --format json",
    f"spectrum --theory bulk-flow {EXAMPLE} --fits bulk-flow,lisa-cosmology --format json",
    f"spectrum {EXAMPLE} --foregrounds on --years 4 --label Mine --nanograv off --format json",
    f"spectrum --theory envelope {EXAMPLE} --pin5 'theory=bulk-flow&beta_over_h=9&alpha=30&t_nuc=50' --format csv",
    "spectrum --beta-over-h 20 --alpha 0.05 --t-nuc 1e7 --curve instrument.csv --curve-kind instrument --format json",
    "spectrum --bounce bounce-supercooled.csv --f 1e-9,1e-8 --format json",
    "spectrum --bounce action.csv --columns s3_over_t=S3/T --theory envelope --alpha 3",
    "detectors --foregrounds on --years 4 --format json",
    "scan strong-points.csv --format json",
    "scan strong-points.csv --theory bulk-flow --foregrounds on --format csv",
    "scan reheated-points.csv --format json",
    "scan reheated-points.csv --columns t_reheat=- --theory envelope --format json",
    "scan mixed-points.csv --format json",
    "scan mixed-points.csv --theory envelope --model delta --format csv",
    "scan option-as-column.csv --format json",
    "scan points.csv --curve curve.csv --curve-kind noise --format csv",
    "reach --alpha 100 --detectors LISA --format json",
    "reach --theory bulk-flow --x t_reheat --y alpha --beta-over-h 30 --foregrounds on --detectors LISA --format csv",
]
REFUSED = [
    "shape --theory envelope --beta-over-h 13",
    "shape --theory envelope --beta-over-h 13 --alpha 2 --method vegas",
    f"spectrum --theory paper {EXAMPLE}",
    f"spectrum --theory envelope {EXAMPLE} --w 0",
    "spectrum --beta-over-h 30 --alpha inf --t-nuc 5",
    "reach --x t_nuc --y t_reheat --theory envelope --alpha 5",
]

LINKS = [
    "/?theory=envelope&beta_over_h=30&alpha=0.5&t_reheat=500&view=theories&foregrounds=on&nanograv=off",
    "/?theory=bulk-flow&model=delta&beta_over_h=30&alpha=0.2&t_nuc=0.1&label=Mine&fits=bulk-flow"
    "&pin3=name%3DA%26theory%3Denvelope%26beta_over_h%3D9%26alpha%3D30%26t_reheat%3D50",
    "/?theory=bulk-flow&alpha=0.1&view=shape",
    "/?theory=envelope&alpha=inf&view=simulation&simulation_rtol=0.1&seed=4",
    "/?theory=envelope&alpha=0.5&view=history",
    "/?bounce=example&view=action&vegas=off",
    "/reach?theory=envelope&x=t_reheat&y=alpha&beta_over_h=30&detectors=LISA&foregrounds=on&points=example",
    "/reach?theory=bulk-flow&alpha=100&detectors=SKA,LISA",
    "/learn?lesson=flight&beta_over_h=30",
]
