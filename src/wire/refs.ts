/** Moves the refs in the JSON of some terms. No name can match, since a quote inside a string is escaped. */
export function shiftRefs(json: string, by: number): string {
  return by === 0 ? json : json.replace(/\{"ref":(\d+)\}/g, (_, entry) => `{"ref":${Number(entry) + by}}`);
}
