// Elements, numbers and colours. Names only ever enter the page as text nodes.

const INK = "#1d232b";
const MUTED = "#59616c";
const BLUE = "#14508f";
const ORANGE = "#c8500a";
const FONT = "Helvetica, Arial, 'Liberation Sans', sans-serif";

const byId = (id) => document.getElementById(id);

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name, value);
    else if (value !== null) element.setAttribute(name, value);
  }
  for (const child of children.flat(Infinity)) {
    if (child || child === 0) element.append(child);
  }
  return element;
}

const html = (tag, attributes = {}, ...children) =>
  filled(document.createElement(tag), attributes, children);

const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** An element that is left empty is hidden. */
function refill(id, children) {
  byId(id).replaceChildren();
  byId(id).hidden = !filled(byId(id), {}, children).hasChildNodes();
}

/** Makes a list one Tab stop, in which the arrow keys move from button to button. */
function withArrows(list) {
  const buttons = [...list.querySelectorAll("button")];
  const stop = buttons.find((button) => button.matches("[aria-pressed=true]")) ?? buttons[0];
  for (const button of buttons) button.tabIndex = button === stop ? 0 : -1;
  const keydown = (event) => {
    const at = buttons.indexOf(event.target);
    const next = { ArrowDown: at + 1, ArrowRight: at + 1, ArrowUp: at - 1, ArrowLeft: at - 1, Home: 0, End: buttons.length - 1 }[event.key];
    if (next === undefined || event.altKey || event.metaKey) return;
    event.preventDefault();
    buttons[next]?.focus();
  };
  return filled(list, { keydown }, []);
}

function download(blob, name) {
  const href = URL.createObjectURL(blob);
  html("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 10000);
}

const round = (value) => Math.round(value * 100) / 100;

const svgText = (x, y, content, attributes = {}) =>
  svg("text", { x: round(x), y: round(y), fill: INK, ...attributes }, content);

const svgLine = (x1, y1, x2, y2, stroke, attributes = {}) =>
  svg("path", { d: `M${round(x1)} ${round(y1)}L${round(x2)} ${round(y2)}`, stroke, ...attributes });

const canvas = (width, height, attributes, ...children) =>
  svg("svg", { width, height, viewBox: `0 0 ${width} ${height}`, "font-family": FONT, "font-size": 11, ...attributes }, children);

/** A hidden or tiny window has no room, but a picture still needs a positive size. */
const widthOf = (id) => Math.max(byId(id).clientWidth, 280);

const ruler = document.createElement("canvas").getContext("2d");
let rulerSize = 0;

function textWidth(text, size) {
  if (!text) return 0;
  if (size !== rulerSize) ruler.font = `${(rulerSize = size)}px ${FONT}`;
  return ruler.measureText(text).width;
}

function once(compute) {
  let value;
  return () => (value ??= compute());
}

function oncePerFrame(action) {
  let request = 0;
  return () => {
    cancelAnimationFrame(request);
    request = requestAnimationFrame(() => action());
  };
}

const WHOLE = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });
const THREE_DIGITS = new Intl.NumberFormat("en", { maximumSignificantDigits: 3 });
const ALL_DIGITS = new Intl.NumberFormat("en", { maximumSignificantDigits: 10 });

const fixed = (value, digits = 2) => (value === null ? "" : value.toFixed(digits));
const brief = (value) => (value === null ? "" : (Math.abs(value) >= 100 ? WHOLE : THREE_DIGITS).format(value));
const plural = (count, one, many = `${one}s`) => `${WHOLE.format(count)} ${count === 1 ? one : many}`;
const largest = (values) => values.reduce((most, value) => Math.max(most, value), -Infinity);
const smallest = (values) => values.reduce((least, value) => Math.min(least, value), Infinity);

/** The colour at `share` (0 to 1) along evenly spaced `stops`. */
function blend(stops, share) {
  const position = Math.min(Math.max(share, 0), 1) * (stops.length - 1);
  const low = Math.min(Math.floor(position), stops.length - 2);
  const channel = (stop, start) => parseInt(stops[stop].slice(start, start + 2), 16);
  const mixed = [1, 3, 5].map((start) =>
    Math.round(channel(low, start) + (channel(low + 1, start) - channel(low, start)) * (position - low)));
  return `#${mixed.map((value) => value.toString(16).padStart(2, "0")).join("")}`;
}
