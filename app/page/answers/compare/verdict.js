// Which of two jobs does better, and whether their gaps or margins of error leave that open.
import { show } from "../../words.js";
import { isBuilding } from "../kinds/building.js";
import { minutes, per100, percent, rounded } from "../kinds/phrases.js";
import { hasPlan, pricing, totalDelay } from "../kinds/plans.js";
import { dailyCost, interval } from "../kinds/simulation.js";

const COMPARISONS = { plan: plans, timetable: timetables, simulation: simulations, capacity: capacities };
const family = (result) => (result.kind === "dispatch" || isBuilding(result) ? "plan" : result.kind);
const alike = (values) => JSON.stringify(values[0]) === JSON.stringify(values[1]);
const sided = (pair) => pair.map((each, n) => ({ ...each, side: "AB"[n] }));

/** `inputs` are the two requests with their defaults written out. */
export function verdict(sides, inputs) {
  const results = sided(sides.map((side) => side.result));
  if (!alike(results.map(family))) return ["These studies ask different questions, so neither is the better."];
  const compare = COMPARISONS[family(results[0])];
  if (!compare) return ["No one figure ranks these two. Their figures are here, and each answer is below."];
  const lacking = results.filter((result) => result.status && !hasPlan(result));
  if (lacking.length) return withoutPlans(lacking);
  const requests = sides.map((side) => side.request);
  const lead = compare === plans && isRepriced(inputs) ? byDelayAlone(results) : compare(results, requests);
  return [lead, cautions(results, inputs)].flat(Infinity).filter(Boolean);
}

function isRepriced(inputs) {
  const [first, second] = inputs.map(({ traffic }) => traffic.train_types);
  return first.some((a) => second.some((b) => a.id === b.id && a.delay_cost_per_hour !== b.delay_cost_per_hour));
}

/** Halving every price would otherwise make the better plan. */
function byDelayAlone(results) {
  const [a, b] = results.map((result) => minutes(totalDelay(result)));
  return `Their costs cannot be ranked. In all, trains are delayed by ${a} in A and by ${b} in B.`;
}

function withoutPlans(lacking) {
  const why = ({ side, status }) =>
    status === "infeasible"
      ? `No plan for ${side} can keep every rule: that is proven.`
      : `No plan for ${side} was found in the time, though one may exist.`;
  return [
    lacking.length > 1 ? "Neither has a plan." : `Only ${lacking[0].side === "A" ? "B" : "A"} has a plan.`,
    lacking.map(why),
  ].flat();
}

/** Each of the pair has a `side`, a `cost`, and a `bound` under which it cannot go. */
function cheaper(pair, what, inMinutes = false) {
  const [low, high] = pair.toSorted((a, b) => a.cost - b.cost);
  const proven = pair.every(({ status }) => status === "optimal");
  const saved = high.cost - low.cost;
  if (saved < 0.005)
    return [
      `A and B have the same ${what}: ${rounded(low.cost)}.`,
      proven ? "Both are proven best." : "Not both are proven best, so a longer search could still part them.",
    ];
  const by = `${rounded(saved)}${inMinutes ? " min of delay" : ""} (${percent(saved / high.cost)})`;
  const lead = `${low.side} has the lower ${what}, by ${by}: ${rounded(low.cost)} against ${rounded(high.cost)}.`;
  if (proven) return [lead, "Both are proven best, so that is certain."];
  const floor = show(Math.floor(high.bound ?? 0));
  if (high.bound > low.cost)
    return [lead, `A longer search cannot reverse that: no plan for ${high.side} can cost less than ${floor}.`];
  const better = high.bound ? `might cost as little as ${floor}` : `might cost less than ${low.side}'s`;
  const open = `${high.side} is not proven best, and a better plan for it ${better}`;
  return [lead, `The gaps leave it open: ${open}. Allow both more time before you rely on the difference.`];
}

function plans(results, requests) {
  const inMinutes = results.every((result, n) => pricing(requests[n]).inMinutes && !isBuilding(result));
  const pair = results.map((result) => ({ ...result, cost: result.objective }));
  const [a, b] = results.map((result) => result.other_days?.objective);
  if (a == null || b == null) return cheaper(pair, "total cost", inMinutes);
  return [
    `On random days, which both layouts were chosen for, A costs ${rounded(a)} and B ${rounded(b)}.`,
    "Those are means over a sample of days, so a small difference may be chance.",
    `On the listed day alone, ${cheaper(pair, "total cost").join(" ")}`,
  ];
}

function timetables(results) {
  const [riders, freight] = ["passenger", "freight"].map((level) => sided(results.map((result) => result[level])));
  const settled = results.every((result) => result.passenger.status === "optimal" && result.ties_settled);
  return [
    cheaper(riders, "passenger cost"),
    cheaper(freight, "freight cost").join(" "),
    !settled && "What is said of freight holds around the passenger trains shown. Other times for those may change it.",
  ];
}

function beyondChance(intervals) {
  if (!intervals.every(Boolean)) return "Whether that is more than chance is not known.";
  const [[lowA, highA], [lowB, highB]] = intervals;
  return highA < lowB || highB < lowA
    ? "That is more than the margins of error."
    : "The margins of error overlap, so that may be chance.";
}

function simulations(results, requests) {
  const saturated = results.filter((result) => result.saturated).map((result) => result.side);
  if (saturated.length)
    return `On ${saturated.join(" and ")} trains back up faster than they clear, so the delays cannot be compared.`;
  if (!alike(results.map(per100))) return "One is measured in miles and the other in km, so the delays differ in kind.";
  const pairs = results[0].train_types
    .map(({ id }) => sided(results.map((result) => result.train_types.find((type) => type.id === id))))
    .filter((pair) => pair.every((type) => type.id != null))
    .map((pair) => pair.toSorted((a, b) => a.mean_delay_per_100 - b.mean_delay_per_100))
    .toSorted(([, a], [, b]) => b.mean_delay_per_100 - a.mean_delay_per_100);
  if (!pairs.length) return "They have no train type in common.";
  const byType = pairs.slice(0, 6).map(([low, high]) => {
    const [less, more] = [low, high].map((type) => rounded(type.mean_delay_per_100));
    if (less === more) return `Trains of type ${low.id} lose the same in both: ${less} ${per100(results[0])}.`;
    const lead = `Trains of type ${low.id} lose less in ${low.side}: ${less} against ${more} ${per100(results[0])}.`;
    return `${lead} ${beyondChance([low, high].map(interval))}`;
  });
  return [byType, requests.every((request) => !pricing(request).unpriced.length) && dailyCosts(results)];
}

function dailyCosts(results) {
  const [low, high] = results.toSorted((a, b) => dailyCost(a) - dailyCost(b));
  const saved = dailyCost(high) - dailyCost(low);
  const costs = `${rounded(dailyCost(low))} a day against ${rounded(dailyCost(high))}`;
  return (
    saved > 0 &&
    `On these days delay costs less in ${low.side}: ${costs}, or about ${show(Number((365 * saved).toPrecision(2)))} less a year.`
  );
}

function capacities(results) {
  const pair = sided(results.map((result) => result.capacity));
  if (pair.some(({ status }) => status !== "found")) return "Not both found a capacity. Each answer is below.";
  const [high, low] = pair.toSorted((a, b) => b.trains_per_day - a.trains_per_day);
  const [more, fewer] = [high, low].map((each) => rounded(each.trains_per_day));
  const ends = ({ low_trains_per_day: from, high_trains_per_day: to }) => from != null && to != null && [from, to];
  return [
    more === fewer
      ? `Both carry about ${more} trains a day.`
      : [`${high.side} carries more: about ${more} trains a day against ${fewer}.`, beyondChance(pair.map(ends))],
    pair.map(({ side, confirmed }) => confirmed === false && `A fresh simulation does not bear out ${side}'s figure.`),
  ];
}

/** What makes two costs unlike, whichever is the lower. */
function cautions(results, inputs) {
  if (!inputs.every(({ corridor, traffic }) => corridor && traffic)) return [];
  const track = inputs.map(({ corridor }) => [corridor.locations.map(tracksAt), corridor.double_track]);
  return [
    isRepriced(inputs) && "They put different prices on delay, so a lower cost need not mean less delay.",
    family(results[0]) === "plan" && unlikePlans(results, inputs),
    !alike(track) && "Their lines differ, and what it would cost to turn one into the other is not counted.",
  ];
}

const tracksAt = ({ position, yard, sidings }) => [position, yard, sidings];

function unlikePlans(results, inputs) {
  const [a, b] = results.map((result) => result.trains.length);
  const sidesWith = (test) => results.filter(test).map((result) => result.side);
  const withCapital = sidesWith((result) => result.cost.capital > 0);
  const forRandomDays = sidesWith((result) => result.other_days);
  return [
    a !== b && `A runs ${show(a)} trains and B ${show(b)}, so the costs are not for the same work.`,
    a === b && !alike(inputs.map(({ traffic }) => traffic.trains)) && "Their trains differ, as listed below.",
    forRandomDays.length === 1 &&
      `The layout of ${forRandomDays[0]} was chosen for random days, so its cost on the listed day is no fair test of it.`,
    withCapital.length === 1 && `The cost of ${withCapital[0]} includes a share of the capital that it spends.`,
  ];
}
