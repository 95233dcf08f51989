/** Parts of the messages for faults in terms and declarations. */
import { quote } from "../../wire/input-error.js";
import type { Constant } from "./constant.js";

export function count(n: number, noun: string): string {
  return `${n} ${noun}${n === 1 ? "" : "s"}`;
}

export function are(n: number, noun: string): string {
  return `${n === 1 ? "is" : "are"} ${count(n, noun)}`;
}

export function inScope(depth: number): string {
  return `there ${are(depth, "variable")} in scope`;
}

export function undeclared(name: string): string {
  return `unknown name ${quote(name)}: it is not declared before this point`;
}

export function notNumerals(type: Constant): string {
  return `${quote(type.name)} has no numerals: that takes a data type without parameters or levels, whose two constructors have 0 and 1 fields`;
}
