// The words in a figure. Bokeh would draw them over each other and cut them at the frame, so they are laid out here:
// wrapped to the room that they have, kept inside the frame, and moved off one another. A slide has the same code.
import { clamp, escaped, inTheme, make } from "./dom.js"

const FONT = "Helvetica, Arial, sans-serif"
const LINE_HEIGHT = 1.15
// A layer that has to be wrapped is set this much smaller.
const CRAMPED = 0.85
const GAP_PIXELS = 5
// How far a label may move from its point, in lines. One that has no free place within that is left out.
const MOVES = [0, -0.5, 0.5, -1, 1, -1.5, 1.5, -2, 2, -3, 3, -4, 4]
// For each alignment, the share of a label's width that lies left of its point, and its name in SVG.
const ALIGNS = { left: [0, "start"], center: [0.5, "middle"], right: [1, "end"] }

const ruler = make("canvas").getContext("2d")

const fontOf = (size, bold) => `${bold ? "bold " : ""}${size}px ${FONT}`

export function textWidth(text, size, bold = false) {
  ruler.font = fontOf(size, bold)
  return ruler.measureText(text).width
}

export const overlap = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom

export function wrapped(text, room, measure) {
  return text.split("\n").flatMap((paragraph) => {
    if (measure(paragraph) <= room) return [paragraph]
    const lines = []
    for (const word of paragraph.split(" ")) {
      if (lines.length && measure(`${lines.at(-1)} ${word}`) <= room) lines.push(`${lines.pop()} ${word}`)
      else lines.push(word)
    }
    return lines
  })
}

// The width that a label may take: up to the frame, and to its neighbours on the same line.
function roomFor(label, labels, frame) {
  const [share] = ALIGNS[label.align]
  let room = share === 0.5 ? frame.width : share ? label.x - frame.left : frame.left + label.until * frame.width - label.x
  for (const other of labels) {
    const distance = other.x - label.x
    const [mine, theirs] = [share, ALIGNS[other.align][0]].map((left, i) => (distance > 0 === !i ? 1 - left : left))
    if (!distance || !mine || Math.abs(other.y - label.y) >= label.size / 2) continue
    const shared = Math.abs(distance) - GAP_PIXELS
    room = Math.min(room, Math.max(shared / (mine + theirs), (shared - theirs * other.width) / mine))
  }
  return Math.max(room, frame.width / 5)
}

// `labels` as boxes of lines. Each has a text, a point in pixels, and the style of its layer in plots.py.
export function layOut(labels, frame) {
  for (const label of labels) {
    label.measure = (text) => textWidth(text, label.size, label.bold)
    label.width = Math.max(...label.text.split("\n").map(label.measure))
  }
  for (const label of labels) label.room = roomFor(label, labels, frame)
  const cramped = new Set(labels.filter(({ width, room }) => width > room).map(({ layer }) => layer))
  const boxes = []
  for (const label of labels) {
    if (cramped.has(label.layer)) label.size *= CRAMPED
    const lines = wrapped(label.text, label.room, label.measure)
    const [width, line] = [Math.max(...lines.map(label.measure)), LINE_HEIGHT * label.size]
    const height = line * lines.length
    const left = clamp(label.x - ALIGNS[label.align][0] * width, frame.left + 1, frame.right - width - 1)
    const free = MOVES.map((move) => {
      const top = clamp(label.y - (label.beside ? height / 2 : height) + move * line, frame.top, frame.bottom - height)
      return { left, right: left + width, top, bottom: top + height }
    }).find((box) => !boxes.some((other) => overlap(box, other)))
    if (free) boxes.push({ ...label, ...free, lines })
  }
  return boxes
}

// The labels of a `Canvas` whose points are in view, with their type `scale` times as large.
export function labelsOf(canvas, template, scale = 1) {
  const { frame } = canvas
  return template.labels.flatMap((style) => {
    const { x, y, text } = canvas.layers[style.layer].columns
    return text.flatMap((words, i) => {
      const [across, down] = [style.pinned ? frame.left + GAP_PIXELS : canvas.toPixel(0, x[i]), canvas.toPixel(1, y[i])]
      if (!words || !isWithin(frame, across, down)) return []
      const point = style.beside ? { x: across + 6, y: down } : { x: across, y: down - 4 }
      return { ...style, ...point, text: words, size: scale * style.size }
    })
  })
}

export const isWithin = (frame, x, y) => x >= frame.left - 1 && x <= frame.right + 1 && y >= frame.top - 1 && y <= frame.bottom + 1

// Laid-out labels as SVG. Each has a rim of `paper`, so that it can be read over a curve.
export function labelsSvg(boxes, paper, dark) {
  const texts = boxes.map(({ left, right, top, lines, align, size, bold, colour }) => {
    const [share, anchor] = ALIGNS[align]
    const spans = lines.map(
      (line, i) => `<tspan x="${left + share * (right - left)}" y="${top + size * (LINE_HEIGHT * i + 0.9)}">${escaped(line)}</tspan>`,
    )
    return `<text text-anchor="${anchor}" style="font: ${fontOf(size, bold)}" fill="${inTheme(colour, dark)}">${spans.join(" ")}</text>`
  })
  const rim = `stroke="${paper}" stroke-opacity="0.75" stroke-width="3" stroke-linejoin="round" paint-order="stroke"`
  return `<g ${rim}>${texts.join("")}</g>`
}
