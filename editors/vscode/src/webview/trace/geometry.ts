// Sizes, in pixels, that the list and the chart over it agree on.

export const ROW_HEIGHT = 44;
export const HEADING_HEIGHT = 28;
export const GUTTER_WIDTH = 64;
export const CHANGES_WIDTH = 190;

/** Lanes share the room that there is; past the narrowest width, the chart scrolls sideways. */
export function laneWidth(viewportWidth: number, lanes: number): number {
  const share = Math.floor((viewportWidth - GUTTER_WIDTH - CHANGES_WIDTH) / lanes);
  return Math.min(170, Math.max(96, share));
}
