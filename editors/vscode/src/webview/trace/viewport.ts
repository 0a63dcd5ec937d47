import type { RefObject } from "preact";
import { useLayoutEffect, useState } from "preact/hooks";

export interface Viewport {
  top: number;
  width: number;
  height: number;
}

const SPARE_ROWS = 6;

/** The part of a scrolling element that is in sight. */
export function useViewport(scroller: RefObject<HTMLElement>): Viewport {
  const [viewport, setViewport] = useState({ top: 0, width: 0, height: 0 });
  useLayoutEffect(() => {
    const element = scroller.current;
    if (!element) return undefined;
    const measure = (): void =>
      setViewport({ top: element.scrollTop, width: element.clientWidth, height: element.clientHeight });
    const observer = new ResizeObserver(measure);
    observer.observe(element);
    element.addEventListener("scroll", measure, { passive: true });
    return () => observer.disconnect();
  }, [scroller]);
  return viewport;
}

export function range(start: number, end: number): number[] {
  return Array.from({ length: Math.max(0, end - start) }, (_, index) => start + index);
}

/** The rows worth drawing, of `count` that are equally high. */
export function rowsIn({ top, height }: Viewport, rowHeight: number, count: number): number[] {
  const first = Math.max(0, Math.floor(top / rowHeight) - SPARE_ROWS);
  return range(first, Math.min(count, Math.ceil((top + height) / rowHeight) + SPARE_ROWS));
}
