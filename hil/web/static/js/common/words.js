// Figures and API names as people read them.

export const fixed = (value, digits = 0) =>
  value == null
    ? "–"
    : value
        .toFixed(digits)
        .replace(/^-(?=[0.]+$)/, "")
        .replace("-", "−");

export const signed = (value, digits = 0) =>
  (value != null && Number(value.toFixed(digits)) > 0 ? "+" : "") + fixed(value, digits);

export function clock(seconds) {
  const whole = Math.max(0, Math.floor(seconds ?? 0));
  const two = (number) => String(number).padStart(2, "0");
  const hours = Math.floor(whole / 3600);
  return `${hours ? `${hours}:` : ""}${two(Math.floor(whole / 60) % 60)}:${two(whole % 60)}`;
}

export const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1);

export const spaced = (name) => name.replaceAll("_", " ");

export const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;

export const MODES = {
  ato: "ATO",
  manual: "Manual",
  restricted: "Restricted",
  cut_out: "ATP cut out",
};

/** An order or a fault, such as "Restrict speed: block 4, 25 km/h". */
export function actionWords({ do: name, active, fault, ...given }, stations) {
  const details = Object.entries(given).map(([key, value]) => {
    if (key === "station" || key === "junction") return stations[value - 1]?.name ?? value;
    if (key.endsWith("_kmh")) return `${value} km/h`;
    return key === "move" ? value : `${spaced(key)} ${value}`;
  });
  return sentence(spaced(name)) + (details.length ? `: ${details.join(", ")}` : "");
}

/** What most needs saying about a train, and how grave it is. */
export function condition(train) {
  if (train.emergency_brake) return ["alarm", "Emergency brake"];
  if (train.intervening) return ["warning", "ATP braking"];
  if (train.held && !train.under_way) return ["warning", "Held"];
  if (train.doors_open) return ["", "Doors open"];
  if (!train.under_way) return ["", "In platform"];
  if (train.speed_kmh < 0.1 && train.signal_code_kmh === 0) return ["warning", "At stop code"];
  if (train.signal_code_kmh < train.running_code_kmh - 0.01) return ["warning", "Checked"];
  return ["", train.speed_kmh < 0.1 ? "Standing" : "Running"];
}
