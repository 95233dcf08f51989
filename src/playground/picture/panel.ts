import type { Shape } from "./shape.js";

/** One part of the picture, drawn from y = 0 down. */
export interface Panel {
  shapes: Shape[];
  height: number;
}

/** How the width is shared between the rows' names and their bars. In a narrow picture a name stands above its bar. */
export interface Columns {
  width: number;
  narrow: boolean;
  /** Where the bars start. */
  left: number;
}

export function columnsOf(width: number): Columns {
  const narrow = width < 520;
  return { width, narrow, left: narrow ? 4 : Math.min(Math.round(width * 0.3), 220) };
}

/** SVG does not wrap or measure text, so lengths are reckoned from the widest likely character of `race.css`. */
export const CHARACTER_WIDTH = 7;
export const NOTE_CHARACTER_WIDTH = 6;
