import type { Value } from "../shared/protocol";

/** The width in pixels of a character in the diagrams, whose font is 11px and monospaced. */
export const CHARACTER_WIDTH = 6.7;

export function shorten(text: string, length: number): string {
  return text.length > length ? `${text.slice(0, length - 1)}…` : text;
}

export function formatValue(value: Value): string {
  if (value === null) return "empty";
  return Array.isArray(value) ? `{${value.join(", ")}}` : String(value);
}

export function formatCount(count: number): string {
  return count.toLocaleString("en");
}

export function counted(count: number, noun: string): string {
  return `${formatCount(count)} ${noun}${count === 1 ? "" : "s"}`;
}
