"use strict";
// One canvas the size of the window shows whatever is in view, so the cost does not grow with the run.
// Names reach the page only through textContent and fillText, never as markup.

const $ = (id) => document.getElementById(id);
const data = JSON.parse($("data").textContent);
const canvas = $("chart");
const scroller = $("scroller");
const pen = canvas.getContext("2d");

const LEFT = 110, RIGHT = 20, AXIS = 26, TITLE = 28, MEDIUM = 40, PAD = 6, LISTED = 200;
const INK = "#222", GREY = "#8a8f98", BLUE = "#0072b2";
const OUTCOMES = {
  on_time: { colour: "#009e73", sign: "●", words: "on time" },
  late: { colour: "#b87f00", sign: "△", words: "late" },
  missed: { colour: "#d55e00", sign: "✕", words: "missed" },
  open: { colour: GREY, sign: "?", words: "no outcome" },
};

for (const run of data.runs) {
  run.frames = run.frames.map(([start, end, index, packets, content, rate, exact, notes]) =>
    ({ run, start, end, index, packets, content, rate, exact, notes }));
  for (const lane of run.lanes) {
    lane.bars = lane.bars.map(([start, mark, end, deadline, row, id, packet, outcome, story]) =>
      ({ run, lane, start, mark, end, deadline, row, id, packet, outcome, story, failures: [] }));
    const byId = new Map(lane.bars.map((bar) => [bar.id, bar]));
    for (const [time, id] of lane.failures) byId.get(id).failures.push(time);
  }
}
const packets = new Set(data.runs.flatMap((run) => run.lanes.flatMap((lane) => lane.bars.map((bar) => bar.packet))));
for (const name of new Set(data.runs.flatMap((run) => run.lanes.map((lane) => lane.name)))) {
  $("destination").add(new Option(name, name));
}

let from = 0, to = data.end, width = 0, height = 0;
let bands = [], rowHeight = 18, selected = null, isShown = () => true, drawing = false;

const margin = () => (rowHeight >= 12 ? 56 : 10);
const perSecond = () => (width - LEFT - margin() - RIGHT) / (to - from);
const xOf = (time) => LEFT + margin() + (time - from) * perSecond();
const timeOf = (x) => from + (x - LEFT - margin()) / perSecond();
const seconds = (time) => `${Number(time.toPrecision(9))} s`;

function element(tag, text, className = "") {
  return Object.assign(document.createElement(tag), { textContent: text, className });
}

function filter() {
  const query = $("packet").value.trim(), destination = $("destination").value, outcome = $("outcome").value;
  isShown = packets.has(query) ? (packet) => packet === query : (packet) => packet.includes(query);
  bands = data.runs.flatMap((run) => [
    { run, height: TITLE + MEDIUM },
    ...run.lanes.filter((lane) => !destination || lane.name === destination).map((lane) => {
      const bars = lane.bars.filter((bar) => isShown(bar.packet) && (!outcome || bar.outcome === outcome));
      const used = [...new Set(bars.map((bar) => bar.row))].sort((a, b) => a - b);
      return { lane, bars, rows: new Map(used.map((row, place) => [row, place])) };
    }),
  ]);
  const rows = bands.reduce((sum, band) => sum + (band.rows?.size ?? 0), 0);
  rowHeight = rows <= 150 ? 18 : Math.max(4, Math.floor(1500 / rows));
  let top = AXIS;
  for (const band of bands) {
    band.height ??= Math.max(18, band.rows.size * rowHeight) + PAD;
    band.top = top;
    top += band.height;
  }
  list(bands.flatMap((band) => band.bars ?? []));
  resize();
}

function list(bars) {
  const more = bars.length > LISTED ? `, first ${LISTED} listed` : "";
  $("count").textContent = `${bars.length} request${bars.length === 1 ? "" : "s"}${more}`;
  $("matches").replaceChildren(...bars.slice(0, LISTED).map((bar) => {
    const run = data.runs.length > 1 ? ` (${bar.run.title})` : "";
    const button = element("button", ` ${bar.packet} at ${bar.lane.name}: ${OUTCOMES[bar.outcome].words}${run}`);
    button.prepend(element("b", OUTCOMES[bar.outcome].sign, bar.outcome));
    button.onclick = () => { select(bar); reveal(bar); };
    const item = element("li", "");
    item.append(button);
    return item;
  }));
}

function select(item) {
  selected = item;
  const lines = item.lane
    ? item.story.map((sentence) => data.sentences[sentence])
    : [`${item.packets.join(", ")} at ${item.rate}, from ${seconds(item.start)} to ${seconds(item.end)}.`,
       ...(item.exact ? [] : ["Its search ran out of budget."]), ...item.notes];
  const title = item.lane ? `${item.packet} at ${item.lane.name}` : `Frame ${item.index}`;
  $("story").replaceChildren(element("h2", `${title} (${item.run.title})`), ...lines.map((line) => element("p", line)));
  $("story").scrollIntoView({ block: "nearest" });
  redraw();
}

function reveal(bar) {
  const band = bands.find((candidate) => candidate.lane === bar.lane);
  const y = levelOf(band, bar), span = bar.end - bar.start;
  if (y < AXIS || y > height) scroller.scrollTop += y - height / 2;
  if (bar.start < from || bar.end > to || span * perSecond() < 40) show(bar.start - span / 2, bar.end + span / 2);
}

function show(start, end) {
  const span = Math.min(data.end, Math.max(end - start, data.end * 1e-9));
  from = Math.max(0, Math.min(start, data.end - span));
  to = from + span;
  redraw();
}

function zoom(factor, around = (from + to) / 2) {
  show(around - (around - from) * factor, around + (to - around) * factor);
}

function resize() {
  width = scroller.clientWidth;
  height = scroller.clientHeight;
  Object.assign(canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
  Object.assign(canvas.style, { width: `${width}px`, height: `${height}px` });
  $("extent").style.height = `${Math.max(0, bands.at(-1).top + bands.at(-1).height - height)}px`;
  redraw();
}

function redraw() {
  $("range").textContent = `${Number(from.toPrecision(6))} to ${Number(to.toPrecision(6))} s`;
  if (!drawing) requestAnimationFrame(draw);
  drawing = true;
}

const levelOf = (band, bar) => band.top - scroller.scrollTop + PAD / 2 + (band.rows.get(bar.row) + 0.5) * rowHeight;

function write(text, x, y, align, room = Infinity) {
  pen.textAlign = align;
  if (pen.measureText(text).width <= room) pen.fillText(text, x, y);
}

function draw() {
  drawing = false;
  pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  pen.clearRect(0, 0, width, height);
  pen.textBaseline = "middle";
  bands.forEach((band, number) => {
    const top = band.top - scroller.scrollTop;
    if (top > height || top + band.height < 0) return;
    pen.fillStyle = band.lane && number % 2 ? "#f2f4f6" : "#fff";
    pen.fillRect(0, top, width, band.height);
    pen.fillStyle = INK;
    pen.font = "600 13px system-ui, sans-serif";
    if (band.run) write(`${band.run.title}: ${band.run.summary}`, 10, top + TITLE / 2 + 2, "left");
    pen.font = "12px system-ui, sans-serif";
    let name = band.lane?.name ?? "medium";
    while (pen.measureText(name).width > LEFT - 14) name = `${[...name].slice(0, -2).join("")}…`;
    const middle = (Math.max(top, AXIS) + Math.min(top + band.height, height)) / 2;
    write(name, 10, band.run ? top + TITLE + MEDIUM / 2 : middle, "left");
    pen.save();
    pen.beginPath();
    pen.rect(LEFT, 0, width, height);
    pen.clip();
    pen.font = "11px system-ui, sans-serif";
    if (band.run) drawMedium(band.run, top + TITLE); else drawLane(band);
    pen.restore();
  });
  drawAxis();
}

function drawAxis() {
  pen.fillStyle = "#fff";
  pen.fillRect(0, 0, width, AXIS);
  pen.font = "12px system-ui, sans-serif";
  const rough = 110 / perSecond(), power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough);
  for (let tick = Math.ceil(from / step); tick * step <= to; tick++) {
    pen.fillStyle = "#0000001a";
    pen.fillRect(xOf(tick * step), AXIS - 4, 1, height);
    pen.fillStyle = "#555";
    write(seconds(tick * step), xOf(tick * step), AXIS / 2 - 1, "center");
  }
}

function drawMedium(run, top) {
  pen.fillStyle = GREY;
  for (const [start, end] of run.reports) {
    if (end >= from && start <= to) pen.fillRect(xOf(start), top + 12, (end - start) * perSecond(), MEDIUM - 24);
  }
  let painted = -1;
  for (const frame of run.frames) {
    const left = Math.max(xOf(frame.start), 0), right = Math.min(xOf(frame.end), width + 2), room = right - left;
    if (room < 0 || right < painted + 0.5) continue;
    pen.globalAlpha = frame.packets.some(isShown) ? 1 : 0.25;
    if (pen.globalAlpha === 1) painted = right;
    pen.fillStyle = frame.packets.length > 1 ? (room > 4 ? "#9ccbea" : BLUE) : (room > 4 ? "#dcecf7" : "#7fb8dd");
    pen.fillRect(left, top + 2, Math.max(room, 1), MEDIUM - 6);
    pen.strokeStyle = frame === selected ? INK : BLUE;
    pen.lineWidth = frame === selected ? 2.5 : 1;
    if (room > 4 || frame === selected) pen.strokeRect(left, top + 2, room, MEDIUM - 6);
    if (room < 14) continue;
    pen.fillStyle = INK;
    write(frame.content, left + room / 2, top + 12, "center", room - 4);
    write(frame.rate, left + room / 2, top + 26, "center", room - 4);
  }
}

function drawLane(band) {
  const size = Math.max(2, rowHeight / 4), taken = [], marked = new Set();
  const paths = Object.fromEntries(["line", "slack", "deadline", "failure", ...Object.keys(OUTCOMES)]
    .map((key) => [key, new Path2D()]));
  const line = (path, x0, y0, x1, y1) => { path.moveTo(x0, y0); path.lineTo(x1, y1); };
  const clamp = (x) => Math.max(0, Math.min(x, width + 20));
  for (const bar of band.bars) {
    if (bar.start > to) break;
    const [left, x, right] = [bar.start, bar.mark, bar.end].map((time) => clamp(xOf(time)));
    const y = levelOf(band, bar);
    if (right < LEFT || y < 0 || y > height) continue;
    if (bar === selected) {
      pen.fillStyle = "#ffe9a8";
      pen.fillRect(left - 6, y - rowHeight / 2 - 1, right - left + 12, rowHeight + 2);
    }
    // Where marks would cover each other, one stands for all.
    const spot = `${bar.outcome} ${bar.row} ${Math.round(x / size / 2)}`;
    if (marked.has(spot)) continue;
    marked.add(spot);
    if (right - left > 2 * size) {
      line(paths.line, left, y, x, y);
      line(paths.slack, x, y, right, y);
      if (bar.deadline !== null && bar.outcome !== "missed") {
        line(paths.deadline, xOf(bar.deadline), y - 1.4 * size, xOf(bar.deadline), y + 1.4 * size);
      }
      for (const time of bar.failures) paths.failure.rect(xOf(time) - 0.7 * size, y - 0.7 * size, 1.4 * size, 1.4 * size);
    }
    const mark = paths[bar.outcome];
    if (bar.outcome === "on_time") {
      mark.moveTo(x + size, y);
      mark.arc(x, y, size, 0, 2 * Math.PI);
    } else if (bar.outcome === "late") {
      line(mark, x - size, y + size, x + size, y + size);
      mark.lineTo(x, y - size);
      mark.closePath();
    } else if (bar.outcome === "missed") {
      line(mark, x - size, y - size, x + size, y + size);
      line(mark, x - size, y + size, x + size, y - size);
    }
    pen.fillStyle = INK;
    const room = left - 5 - (taken[bar.row] ?? LEFT);
    if (rowHeight >= 12 && room > 8) write(bar.packet, left - 5, y, "right", room);
    taken[bar.row] = right + 8;
  }
  for (const [key, path] of Object.entries(paths)) {
    pen.strokeStyle = pen.fillStyle = OUTCOMES[key]?.colour ?? { line: GREY, slack: "#cfd3d9" }[key] ?? INK;
    pen.lineWidth = key in OUTCOMES ? size / 2.5 : 1;
    if (key === "on_time") pen.fill(path); else pen.stroke(path);
  }
}

function itemAt(x, y) {
  const band = bands.find(({ top, height }) => y + scroller.scrollTop >= top && y + scroller.scrollTop < top + height);
  if (!band || x < LEFT || y < AXIS) return null;
  const items = band.run?.frames ?? band.bars.filter((bar) => Math.abs(levelOf(band, bar) - y) <= rowHeight / 2 + 1);
  let nearest = null, least = band.run ? 4 : 40;
  for (const item of items) {
    const outside = Math.max(xOf(item.start) - x, x - xOf(item.end), 0);
    if (outside < least) [nearest, least] = [item, outside];
  }
  return nearest;
}

let drag = null;
canvas.onpointerdown = (event) => {
  drag = { x: event.offsetX, from, to, moved: false };
  canvas.setPointerCapture(event.pointerId);
};
canvas.onpointermove = (event) => {
  if (!drag) return;
  drag.moved ||= Math.abs(event.offsetX - drag.x) > 3;
  const shift = (drag.x - event.offsetX) / perSecond();
  if (drag.moved) show(drag.from + shift, drag.to + shift);
};
canvas.onpointerup = (event) => {
  const item = drag && !drag.moved && itemAt(event.offsetX, event.offsetY);
  if (item) select(item);
  drag = null;
};
canvas.onpointercancel = () => { drag = null; };
canvas.ondblclick = (event) => zoom(0.4, timeOf(event.offsetX));
canvas.addEventListener("wheel", (event) => {
  if (!event.ctrlKey && !event.metaKey) return;
  event.preventDefault();
  zoom(Math.exp(Math.max(-1, Math.min(1, event.deltaY / 200))), timeOf(event.offsetX));
}, { passive: false });
$("zoom-in").onclick = () => zoom(0.5);
$("zoom-out").onclick = () => zoom(2);
$("zoom-all").onclick = () => show(0, data.end);
for (const id of ["packet", "destination", "outcome"]) $(id).oninput = filter;
scroller.onscroll = redraw;
filter();
new ResizeObserver(resize).observe(scroller);
