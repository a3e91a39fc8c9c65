"""What is asked of release 0.1.0 (commit 7dce851)."""

NAMES = """
    bubblegw.DETECTORS bubblegw.AccuracyWarning bubblegw.InputError bubblegw.JobError bubblegw.ValidityWarning
    bubblegw.Shape bubblegw.Transition bubblegw.Transitions bubblegw.__version__ bubblegw.shape bubblegw.snr
    bubblegw.custom_history bubblegw.delta_history bubblegw.exponential_history bubblegw.cli.main
    bubblegw.examples.BOUNCE bubblegw.examples.POINTS bubblegw.version.__version__
    bubblegw.errors.AccuracyWarning bubblegw.errors.InputError bubblegw.errors.JobError bubblegw.errors.ValidityWarning
    bubblegw.shapes.Shape bubblegw.shapes.shape bubblegw.survey.snr.snr
    bubblegw.today.transition.Transition bubblegw.today.transitions.Transitions
    bubblegw.history.custom.custom_history bubblegw.history.custom.delta_history
    bubblegw.history.custom.exponential_history bubblegw.history.history.History
    bubblegw.history.models.MODELS bubblegw.history.models.Nucleation bubblegw.history.piecewise.Piecewise
    bubblegw.history.rates.LATEST bubblegw.detectors.catalogue.DETECTORS bubblegw.detectors.detector.Detector
    bubblegw.detectors.own.own_curve bubblegw.detectors.DETECTORS bubblegw.detectors.Detector
    bubblegw.detectors.LIMITS bubblegw.detectors.excluded_by bubblegw.detectors.nanograv_band
    bubblegw.detectors.own_curve
""".split()  # noqa: SIM905
METHODS = {
    "bubblegw.Transition": ["omega_h2", "omega_h2_error"],
    "bubblegw.Transitions": ["omega_h2"],
    "bubblegw.detectors.Detector": ["observing", "snr", "frequencies", "sensitivity", "noise_omega_h2"],
}
ATTRIBUTES = {
    "Shape": "k single double total error small_k large_k beta_over_h untrusted_below method",
    "Transition": "peak_frequency_hz peak_omega_h2 integrated_omega_h2 beta_over_h alpha_star kappa t_nuc_gev "
    "t_star_gev h_nuc_gev h_star_gev hubble_frequency_hz method",
    "Transitions": "peak_frequency_hz peak_omega_h2 integrated_omega_h2 beta_over_h alpha_star t_nuc_gev t_star_gev",
}
WEAK = "beta_over_h=20, alpha_star=0.05, t_nuc=1000"
CALLS = [
    "shape(k, beta_over_h=13)",
    "shape(k, model='Delta', beta_over_h='inf', rtol=1e-7)",
    "shape(k, model='gaussian', width=2, beta_over_h=60, w='1/3', vacuum_decay=1.5)",
    "shape(k, beta_over_h=30, w=1)",
    "shape(k, beta_over_h=100, method='nlo')",
    "shape(k, beta_over_h=30, method='nlo', order=3)",
    "shape(k, beta_over_h=13, method='asymptotic')",
    "shape(k, method='minkowski')",
    "shape(k, bounce=examples.BOUNCE, g_star=100, g_star_s=90, t_ratio=0.5)",
    "shape(k, model=exponential_history(gamma_0=1e-7))",
    "shape(k, model=custom_history(rate=lambda tau: 1e-9 * tau**2 * np.exp(tau), tau_range=(0, 40)))",
    f"Transition({WEAK})",
    f"Transition({WEAK}, method='nlo', kappa='0.5', g_star=50, g_star_s=40)",
    "Transition(model='delta', beta_over_h=3.5, alpha=1, t_star=5e-4)",
    "Transition(beta_over_h=20, alpha=1e4, t_nuc=1)",
    "Transition(beta_over_h=20, alpha=1e4, t_nuc=1, vacuum_decay=1)",
    "Transition(beta_over_h=20, alpha=1e4, t_nuc=1, method='asymptotic')",
    "Transition(beta_over_h=20, alpha_star=1, t_nuc=1)",
    "Transition(model='delta', beta_over_h=5, w=0, alpha=10, h_nuc=1e-10, t_reheat=100)",
    "Transition(model=delta_history(gamma_0=1e-38, h_nuc=1e-13), h_nuc=1e-13, alpha_star=0.1)",
    "Transition(model=custom_history(rate=lambda tau: 1e-7 * np.exp(tau), tau_range=(0, 99)), alpha=5, t_nuc=100)",
    "Transition(bounce=examples.BOUNCE)",
    "Transition(bounce=examples.BOUNCE.read_bytes(), columns=['t', 's3_over_t', '-'], alpha=0.02)",
    "Transition(bounce={'t': (t := np.linspace(60, 85, 40)), 's3_over_t': 9e4 / (100 - t) ** 2}, alpha=0.02)",
    "Transitions(beta_over_h=[[5], [500]], alpha_star=0.05, t_nuc=[1, 1e3, 1e6])",
    "Transitions(model='delta', beta_over_h=[3.1, 90], alpha=[1, 0.01], h_nuc=1e-13, kappa=0.5, g_star=[80, 20])",
    "Transitions(beta_over_h=20, alpha=[0.1, 100], t_star=7)",
]

EXAMPLE = "--beta-over-h 20 --alpha-star 0.05 --t-nuc 1000"
COMMANDS = [
    "shape --beta-over-h 13 --k 0.1,1,8",
    "shape --model delta --beta-over-h inf --format json",
    "shape --model gaussian --width 1 --beta-over-h 30 --w 0 --vacuum-decay 2 --k 0.01,1 --format csv",
    "shape --beta-over-h 30 --k 0.1,1,8 --method nlo --order 3 --format json",
    "shape --model delta --beta-over-h 13 --k 0.1,1,8 --method vegas --rtol 0.02 --seed 5 --format json",
    "shape --bounce example --g-star 100 --k 1 --format csv",
    "shape --bounce action.csv --columns t,s3_over_t --t-ratio 0.5 --rtol 1e-6 --k 1,3 --format json",
    f"spectrum {EXAMPLE} --f 1e-3,1e-2",
    f"spectrum {EXAMPLE} --years 4 --snr 10 --fits jinno-takimoto,sound-waves --curves LISA,O4a --format json",
    f"spectrum {EXAMPLE} --pin1 'name=A&beta_over_h=9&alpha=0.1&t_nuc=50' --kappa 0.3 --method minkowski --format csv",
    f"spectrum {EXAMPLE} --curve curve.csv --curve-kind noise --curve-columns frequency,psd --format json",
    "spectrum --model delta --beta-over-h 5 --w 0 --alpha 0.01 --h-nuc 1e-10 --t-reheat 100 --format json",
    "spectrum --beta-over-h 1e3 --alpha 1e4 --t-star 2e-2 --g-star 12 --g-star-s 11 --w 1/3 --format json",
    "spectrum --bounce example --format csv",
    "spectrum --bounce action.csv --alpha 0.05 --format json",
    "detectors",
    "detectors --years 4 --snr 10 --format json",
    "detectors --format csv",
    "scan points.csv --format json",
    "scan points.csv --model delta --years 4 --kappa 0.5 --format csv",
    "scan strong-points.csv --format json",
    "scan no-header.txt --columns alpha_star,beta_over_h,- --t-star 50",
    "scan before-reheating.csv --model delta --w 1 --t-reheat 100 --format json",
    "reach --alpha-star 0.05 --format csv",
    "reach --x alpha_star --y t_nuc --beta-over-h 50 --model delta --g-star 100 --detectors LISA,ET --format json",
    "reach --alpha-star 0.9 --kappa 0.5 --years 4 --snr 10 --detectors BBO --format json",
]
REFUSED = [
    "shape --beta-over-h 4",
    "shape --beta-over-h 9 --width 1",
    f"spectrum {EXAMPLE} --alpha 0.1",
    f"spectrum {EXAMPLE} --t-reheat 5",
    "scan no-header.txt",
    "scan points.csv --t-nuc 5",
]

LINKS = [
    "/?vegas=off",
    "/?model=delta&beta_over_h=13&alpha=100&t_star=5&years=4&snr=10&fits=lewicki-vaskonen&curves=LISA,BBO&vegas=off"
    "&pin1=name%3DA%26beta_over_h%3D9%26alpha%3D30%26t_nuc%3D50",
    "/?model=gaussian&width=2&beta_over_h=40&view=shape&preview=nlo&vegas=off&rtol=0.01&seed=3",
    "/?w=1&vacuum_decay=1&h_nuc=1e-10&t_reheat=100&view=orders&vegas=off",
    "/?bounce=example&t_ratio=0.5&view=history&vegas=off",
    "/?method=asymptotic&f=1e-3&vegas=off",
    "/reach?alpha_star=0.9&detectors=LISA&points=example",
    "/reach?model=delta&x=alpha_star&y=beta_over_h&t_nuc=50&kappa=0.5&g_star=90&years=4&snr=10",
    "/paper?tau_nuc=1,5&k_small=0.02&k_large=6&gamma_0=1e-9&excess=1,30&h_nuc=1e-10&alpha_star=0.9&g_star=80",
    "/learn?lesson=slopes&model=gaussian&width=2&beta_over_h=30&t_nuc=50",
]
