/// <reference lib="dom" />
// The page's script, which draws the charts. It is inlined as it stands, so it imports only types.
import type UPlot from "uplot";
import type * as Format from "../../lib/base/format.ts";
import type { PageData } from "./data.ts";

// These are inlined before it.
declare const uPlot: typeof UPlot;
declare const { formatBytes, formatCount, formatDuration, formatShare }: typeof Format;

type Words = (value: number) => string;

const data: PageData = JSON.parse(element("data").textContent!);
const { timeline } = data;
/** A span's level holds until the next time, so there is one time more than there are spans. */
const timesNs = timeline.bounds.map((step) => step * timeline.stepNs);
/** How far to each side the zoom to the peak looks for an empty pool. */
const PEAK_SPANS_MAX = 600;
const BARS_IN_VIEW = 160;
const HUES = 8;
const BYTE_STEPS = Array.from({ length: 40 }, (_, power) => 2 ** power);
const charts: UPlot[] = [];
const timeCharts: UPlot[] = [];
const zoomReset = element("reset") as HTMLButtonElement;

function element(id: string): HTMLElement {
  return document.getElementById(id)!;
}

/** Read at each drawing, so that the charts follow a change between light and dark. */
function color(name: string): () => string {
  return () => getComputedStyle(document.body).getPropertyValue(`--${name}`);
}

function axis(words: Words, more: UPlot.Axis = {}): UPlot.Axis {
  const lines = { stroke: color("rule"), width: 1 };
  const values: UPlot.Axis.Values = (_, splits) => splits.map((at) => at === null ? "" : words(at));
  return { stroke: color("muted"), grid: lines, ticks: lines, values, ...more };
}

function levelAxis(words: Words, more: UPlot.Axis = {}): UPlot.Axis {
  return axis(words, { size: 72, ...more });
}

function series(label: string, words: Words, more: UPlot.Series = {}): UPlot.Series {
  const value: UPlot.Series.Value = (_, at) => at === null ? "" : words(at);
  return { label, value, points: { show: false }, width: 1.5, ...more };
}

function level(label: string, hue: string, more: UPlot.Series = {}): UPlot.Series {
  const paths = uPlot.paths.stepped!({ align: 1 });
  return series(label, formatBytes, { stroke: color(hue), paths, ...more });
}

function draw(id: string, options: Omit<UPlot.Options, "width">, rows: (number | null)[][]): UPlot {
  const box = element(id);
  const chart = new uPlot({ ...options, width: box.clientWidth }, rows as UPlot.AlignedData, box);
  new ResizeObserver(() => chart.setSize({ width: box.clientWidth, height: options.height }))
    .observe(box);
  charts.push(chart);
  return chart;
}

/** With as many digits as it takes to tell neighbours apart, however far the zoom goes. */
function timeWords(timeNs: number, spacingNs: number, lastNs: number): string {
  const power = Math.min(Math.floor(Math.log10(Math.max(lastNs, 1)) / 3), 3);
  const unitNs = 1000 ** power;
  const digits = Math.max(Math.ceil(Math.log10(unitNs / spacingNs) - 1e-9), 0);
  return `${(timeNs / unitNs).toFixed(digits)} ${["ns", "µs", "ms", "s"][power]}`;
}

function drawOverTime(
  id: string,
  height: number,
  yAxis: UPlot.Axis,
  lines: UPlot.Series[],
  rows: (number | null)[][],
  marks?: (chart: UPlot) => void,
): UPlot {
  const time = series("Time", (atNs) => timeWords(atNs, timeline.stepNs, atNs));
  const values: UPlot.Axis.Values = (_, splits, _axis, _space, spacingNs) =>
    splits.map((atNs) => timeWords(atNs, spacingNs, splits.at(-1)!));
  const options = {
    height,
    series: [time, ...lines],
    axes: [axis(String, { values, space: timeLabelPixels, size: 30 }), yAxis],
    scales: { x: { time: false }, y: { range: fromZero } },
    padding: [10, 30, 0, 0] as UPlot.Padding,
    cursor: { sync: { key: "time" }, y: false },
    focus: { alpha: 0.15 },
    hooks: { setScale: [showZoom], drawAxes: marks ? [marks] : [] },
  };
  const chart = draw(id, options, [timesNs, ...rows.map((row) => [...row, row.at(-1) ?? 0])]);
  timeCharts.push(chart);
  return chart;
}

/** Labels grow as the zoom goes deeper. */
function timeLabelPixels(_: UPlot, _axis: number, fromNs: number, toNs: number): number {
  return 90 + 8 * Math.log10(toNs / (toNs - fromNs) || 1);
}

function fromZero(_: UPlot, _least: number, most: number): UPlot.Range.MinMax {
  return [0, Math.max(most * 1.05, 1)];
}

function showZoom({ scales: { x } }: UPlot): void {
  zoomReset.disabled = x.min === 0 && x.max === timesNs.at(-1);
}

function zoomTo(min: number, max: number): void {
  for (const chart of timeCharts) chart.setScale("x", { min, max });
}

/** Shows the burst in which the pool was fullest, which in a long capture is thinner than a pixel. */
function zoomToPeak(): void {
  const levels = timeline.poolBytes;
  const peak = levels.reduce((best, bytes, span) => bytes > levels[best] ? span : best, 0);
  let [first, last] = [peak, peak];
  while (levels[first - 1] > 0 && peak - first < PEAK_SPANS_MAX) first--;
  while (levels[last + 1] > 0 && last - peak < PEAK_SPANS_MAX) last++;
  const marginNs = (timesNs[last + 1] - timesNs[first]) / 20;
  zoomTo(
    Math.max(timesNs[first] - marginNs, 0),
    Math.min(timesNs[last + 1] + marginNs, timesNs.at(-1)!),
  );
}

/** Shades each step that has a drop, a few pixels wide at least so that none is missed. */
function shadeDrops(chart: UPlot): void {
  const { ctx, bbox } = chart;
  const xOf = (step: number) => Math.round(chart.valToPos(timesNs[step], "x", true));
  let shadedTo = bbox.left;
  ctx.fillStyle = color("loss-wash")();
  timeline.drops.forEach((count, step) => {
    const from = Math.max(xOf(step) - 2, shadedTo);
    const to = Math.min(Math.max(xOf(step + 1), xOf(step) + 3), bbox.left + bbox.width);
    if (count === 0 || to <= from) return;
    ctx.fillRect(from, bbox.top, to - from, bbox.height);
    shadedTo = to;
  });
}

function drawPool(): void {
  const peakBytes = timeline.poolBytes.reduce((a, b) => Math.max(a, b), 0);
  // A budget far above the peak would flatten the curve.
  const budget = { dash: [6, 4], width: 1, show: data.budgetBytes <= 4 * peakBytes };
  const lines = [
    level("In use", "hue0", { fill: color("pool-wash") }),
    level("Budget", "muted", budget),
  ];
  const rows = [timeline.poolBytes, timeline.poolBytes.map(() => data.budgetBytes)];
  drawOverTime("pool", 210, levelAxis(formatBytes, { incrs: BYTE_STEPS }), lines, rows, shadeDrops);
}

function drawLosses(): void {
  const counts = (label: string, hue: string) =>
    level(label, hue, { fill: color(hue), value: (_, at) => at === null ? "" : formatCount(at) });
  const whole = { incrs: BYTE_STEPS.flatMap((_, power) => [1, 2, 5].map((n) => n * 10 ** power)) };
  const lines = [counts("Drops", "loss"), counts("Congestion messages", "hue1")];
  const rows = [timeline.drops, timeline.congestionMessages];
  const chart = drawOverTime("losses", 120, levelAxis(formatCount, whole), lines, rows);
  // uPlot takes no new data while it is still setting a scale.
  chart.hooks.setScale!.push((_, key) =>
    key === "x" && queueMicrotask(() => showBars(chart, rows))
  );
}

/** Sums the counts into bars for the times in view. Steps alone may be thinner than a pixel. */
function showBars(chart: UPlot, rows: number[][]): void {
  const { min = 0, max = 0 } = chart.scales.x;
  const barNs = Math.ceil((max - min) / BARS_IN_VIEW / timeline.stepNs) * timeline.stepNs;
  const firstNs = Math.floor(min / barNs) * barNs;
  const length = Math.ceil((max - firstNs) / barNs);
  const bars = rows.map((row) => {
    const sums = new Array<number>(length).fill(0);
    row.forEach((count, span) => {
      const bar = Math.floor((timesNs[span] - firstNs) / barNs);
      if (bar >= 0 && bar < length) sums[bar] += count;
    });
    return [0, ...sums, 0, 0];
  });
  // The two outer times let a double click find the whole range again.
  const endNs = timesNs.at(-1)!;
  const edgesNs = Array.from(
    { length: length + 1 },
    (_, bar) => Math.min(firstNs + bar * barNs, endNs),
  );
  chart.setData([[0, ...edgesNs, endNs], ...bars.map(onlyWhereAny)], false);
  chart.redraw();
  const caption = element("losses").previousElementSibling!;
  caption.textContent = `How many in each ${formatDuration(barNs)}.`;
}

/** Leaves gaps for the quiet steps, but for the one that ends each bar. */
function onlyWhereAny(counts: number[]): (number | null)[] {
  return counts.map((count, step) => count > 0 || counts[step - 1] > 0 ? count : null);
}

/** The longest queues show at first, and the legend switches on the others. */
function drawQueues(): void {
  const peaks = timeline.queueBytes.map((row) => row.reduce((a, b) => Math.max(a, b), 0));
  const used = [...peaks.keys()].filter((port) => peaks[port] > 0);
  const ranked = used.toSorted((a, b) => peaks[b] - peaks[a]);
  const lines = used.map((port) => {
    const rank = ranked.indexOf(port);
    return level(`Port ${port}`, `hue${rank % HUES}`, { show: rank < HUES });
  });
  const rows = used.map((port) => timeline.queueBytes[port]);
  const yAxis = levelAxis(formatBytes, { incrs: BYTE_STEPS });
  drawOverTime("queues", 210, yAxis, lines, rows, shadeDrops);
}

function shareAxis(): UPlot.Axis {
  return levelAxis(formatShare);
}

function drawWaits(): void {
  const total = data.waits.reduce((sum, { count }) => sum + count, 0);
  let longer = total;
  const shares = data.waits.map(({ count }) => (longer -= count) / total);
  const paths = uPlot.paths.stepped!({ align: 1 });
  const look = { stroke: color("hue0"), fill: color("pool-wash"), paths };
  draw("waits", {
    height: 210,
    series: [series("Wait", formatDuration), series("Waited longer", formatShare, look)],
    axes: [axis(formatDuration, { space: 80, size: 30 }), shareAxis()],
    scales: { x: { time: false, range: fromZero }, y: { range: fromZeroShare } },
  }, [data.waits.map(({ upToNs }) => upToNs), shares]);
}

function fromZeroShare(_: UPlot, _least: number, most: number): UPlot.Range.MinMax {
  return [0, Math.min(most * 1.05 || 1, 1)];
}

/** The scale counts doublings of the pool. */
function drawCurves(): void {
  const pools = new Set(data.curves.flatMap(({ points }) => points.map((at) => at.poolBytes)));
  const poolsBytes = [...pools].sort((a, b) => a - b);
  const rows = data.curves.map(({ points }) =>
    poolsBytes.map((bytes) => points.find((at) => at.poolBytes === bytes)?.loss ?? null)
  );
  const lines = data.curves.map(({ policy }, index) =>
    series(policy, formatShare, {
      stroke: color(`hue${index}`),
      spanGaps: true,
      points: { show: true, size: 4, fill: color(`hue${index}`) },
    })
  );
  const poolWords = (doublings: number) => formatBytes(2 ** doublings);
  draw("curves", {
    height: 260,
    series: [series("Pool", poolWords), ...lines],
    axes: [axis(poolWords, { incrs: [1, 2, 4, 8], space: 70, size: 30 }), shareAxis()],
    scales: { x: { time: false }, y: { range: fromZeroShare } },
    focus: { alpha: 0.15 },
  }, [poolsBytes.map(Math.log2), ...rows]);
}

const drawings = {
  pool: drawPool,
  losses: drawLosses,
  queues: drawQueues,
  waits: drawWaits,
  curves: drawCurves,
};
for (const [id, drawChart] of Object.entries(drawings)) {
  if (document.getElementById(id) !== null) drawChart();
}
zoomReset.addEventListener("click", () => zoomTo(0, timesNs.at(-1)!));
element("peak").addEventListener("click", zoomToPeak);
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => {
  for (const chart of charts) chart.redraw(false, true);
});
