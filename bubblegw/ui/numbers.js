// Formats numbers as charts/numbers.py does. A test checks that the two agree.

function pretty(value, digits = 3) {
  if (Math.abs(value) === Infinity) return "∞";
  const rounded = Number(value.toPrecision(digits));
  if (rounded === 0 || (Math.abs(rounded) >= 1e-3 && Math.abs(rounded) < 1e5)) return `${rounded}`.replace("-", "−");
  const [mantissa, exponent] = rounded.toExponential().replace("+", "").split("e");
  const power = "10" + exponent.replace(/./g, (sign) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[sign] ?? "⁻");
  return mantissa === "1" ? power : `${mantissa.replace("-", "−")}×${power}`;
}

function withPrefix(value, unit, scales) {
  const [name, scale] = Object.entries(scales).find(([, scale]) => scale <= value && value < 1e3 * scale) ?? [unit, 1];
  return `${pretty(value / scale)} ${name}`;
}

const FORMS = {
  number: (value) => pretty(value),
  frequency: (hz) => withPrefix(hz, "Hz", { MHz: 1e6, kHz: 1e3, Hz: 1, mHz: 1e-3, µHz: 1e-6, nHz: 1e-9 }),
  temperature: (gev) => withPrefix(gev, "GeV", { TeV: 1e3, GeV: 1, MeV: 1e-3, keV: 1e-6 }),
  rate: (gev) => `${pretty(gev, 2)} GeV`,
  change: (percent) => (Number.isNaN(percent) ? "…" : `${percent <= -0.05 ? "−" : "+"}${Math.abs(percent).toFixed(1)}%`),
  share: (share) => (share > 0 && share < 1e-3 ? "< 0.1%" : `${(100 * share).toFixed(share > 0 && share < 0.0995 ? 1 : 0)}%`),
  source: (place) => ["Collisions", "Sound waves", "Turbulence", "Another source"][Math.min(Math.floor(place), 3)],
};

function snrText(snr, threshold) {
  const least = Math.min(0.01, threshold);
  if (snr < least) return `< ${pretty(least)}`;
  const unit = 10 ** (Math.floor(Math.log10(snr)) - (snr >= 1 ? 2 : 1));
  const nearest = Math.round(snr / unit);
  return pretty((nearest + (snr >= threshold) - (nearest * unit >= threshold * (1 - 1e-14))) * unit);
}

function unpack({ dtype, bdata }) {
  const bytes = Uint8Array.from(atob(bdata), (letter) => letter.charCodeAt(0));
  return new { f8: Float64Array, f4: Float32Array, u2: Uint16Array, u1: Uint8Array }[dtype](bytes.buffer);
}

function nearest(values, wanted) {
  const distances = values.map((value) => Math.abs(value - wanted));
  return distances.indexOf(Math.min(...distances));
}
