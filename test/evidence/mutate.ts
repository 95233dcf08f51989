/** Certificates that are wrong in small ways. */
import type { Random } from "../support/random.js";
import { times } from "../support/terms.js";

const NATIVES = ["plus", "minus", "times", "atMost", "add"];
const JUNK = [null, -1, 0.5, 2 ** 53, "0", [], {}, [[]], true];

const randomPath = (random: Random) => times(random.below(4), () => [random.below(4), random.between(1, 2)]);

function randomNode(random: Random, earlier: number) {
  const parts = () => times(random.below(3), () => random.below(earlier + 1));
  return random.choose<unknown[]>([
    [4, () => ["links", random.below(3), random.below(3), ...parts()]],
    [2, () => ["ends", ...parts()]],
    [2, () => ["down", random.below(3), random.between(1, 2), random.below(earlier + 1)]],
    [2, () => ["eta", random.below(2), random.below(earlier + 1)]],
    [1, () => ["erased", random.below(2)]],
  ]);
}

/** Every container of a JSON value with each of its keys, leaves last. */
function places(value, found = []) {
  for (const key of Object.keys(value)) {
    if (key !== "version") found.push([value, key]);
    if (typeof value[key] === "object" && value[key] !== null) places(value[key], found);
  }
  return found;
}

/** One to three changes, of which some claim the opposite verdict. */
export function mutate(original, random: Random) {
  const certificate = structuredClone(original);
  const claim = (into, key, value) => {
    delete into.proof;
    delete into.path;
    return Object.assign(into, { [key]: value });
  };
  const addNode = () => {
    if (!Array.isArray(certificate.nodes)) certificate.nodes = [];
    return certificate.nodes.push(randomNode(random, certificate.nodes.length));
  };
  const change = (to) => {
    const found = places(certificate);
    if (found.length === 0) return;
    const [container, key] = random.pick(found);
    container[key] = to(container[key]);
  };
  const answer = (from) =>
    random.chance(0.5) ? { from, proof: random.chance(0.5) ? 0 : addNode() } : { from, path: randomPath(random) };
  for (let changes = random.between(1, 3); changes > 0; changes--) {
    random.choose<unknown>([
      [4, () => change((old) => (typeof old === "number" ? Math.abs(old + random.pick([-1, 1, 2])) : old))],
      [2, () => change((old) => (Array.isArray(old) ? random.shuffled(old).slice(random.below(2)) : old))],
      [1, () => change(() => structuredClone(random.pick(JUNK)))],
      [4, () => claim(certificate, "proof", random.chance(0.2) ? 0 : addNode())],
      [4, () => claim(certificate, "path", randomPath(random))],
      [2, () => Object.assign(certificate, { whens: times(random.between(1, 2), answer) })],
      [1, () => Object.assign(certificate, { plain: NATIVES.filter(() => random.chance(0.5)) })],
    ]);
  }
  return certificate;
}
