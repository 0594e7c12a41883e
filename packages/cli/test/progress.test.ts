import { afterEach, beforeEach, expect, it, vi } from "vitest";
import { Progress } from "../src/progress.js";

beforeEach(() => vi.useFakeTimers());
afterEach(() => vi.useRealTimers());

it.each([
  [true, ["\r\x1b[K50 MB read (25%), 7 found", "\r\x1b[K60 MB read (30%), 8 found", "\r\x1b[K"]],
  [false, []],
])("shows only after a second, and erases itself (terminal: %s)", (isTTY, expected) => {
  const written = [];
  const progress = new Progress({ isTTY, write: (text) => written.push(text) }, 200e6);
  progress.update(1e6, 0);
  progress.erase();
  vi.advanceTimersByTime(1000);
  progress.update(50e6, 7);
  progress.update(51e6, 7);
  vi.advanceTimersByTime(200);
  progress.update(60e6, 8);
  progress.erase();
  expect(written).toEqual(expected);
});
