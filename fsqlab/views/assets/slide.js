// A figure for a slide: 16 by 9, on white, with its title, its legend and large type. It shows what the screen does.
import { Canvas } from "./bokeh.js"
import { escaped, make, save } from "./dom.js"
import { knobPixels } from "./handles.js"
import { isWithin, labelsOf, labelsSvg, layOut, textWidth } from "./labels.js"

const SLIDE = { width: 960, height: 540, margin: 20, font: "Helvetica, Arial, sans-serif", pngScale: 2, labelScale: 1.2 }
const KNOB_NAME = { size: 16, bold: true, colour: "#222222", beside: true, until: 1 }
// About what the axes and a colour bar take, beside the frame.
const AXES = { width: 170, height: 75 }

// The legend's entries in rows from `top` down, and where they end.
function slideLegend(html, top) {
  let [x, y, markup] = [SLIDE.margin, top, ""]
  for (const entry of make("div", { innerHTML: html }).querySelectorAll("li")) {
    const width = 48 + textWidth(entry.textContent, 16)
    if (x > SLIDE.margin && x + width > SLIDE.width) [x, y] = [SLIDE.margin, y + 22]
    const text = `<text x="28" y="13" font-size="16">${escaped(entry.textContent)}</text>`
    markup += `<g transform="translate(${x} ${y})">${entry.firstChild.innerHTML}${text}</g>`
    x += width
  }
  return [markup, markup ? y + 24 : top]
}

// The knobs as marks. A lone one that carries a line is named, since its hint is of no use on a slide.
function slideKnobs(canvas, template) {
  const { frame } = canvas
  const [marks, names] = [[], []]
  for (const handle of template.handles) {
    const { layer, colour, line, moves, label } = handle
    canvas.layers[layer].columns.x.forEach((_, index, all) => {
      const [x, y] = knobPixels(canvas, handle, index)
      if (!isWithin(frame, x, y)) return
      if (line) marks.push(`<path d="M${x} ${y}${moves[0] ? `V${frame.bottom}` : `H${frame.left}`}" stroke="${colour}" stroke-width="2"/>`)
      const side = x > frame.left + frame.width / 2 ? { x: x - 12, align: "right" } : { x: x + 12, align: "left" }
      if (line && all.length === 1) names.push({ ...KNOB_NAME, ...side, layer, text: label, y })
      marks.push(`<circle cx="${x}" cy="${y}" r="8" fill="${colour}" stroke="white" stroke-width="2"/>`)
    })
  }
  return [marks.join(""), names]
}

async function slideSvg(properties, chart) {
  const { width, height, margin, font } = SLIDE
  const { template } = properties
  const [legend, top] = slideLegend(properties.legend, 52)
  let size = { width: width - 2 * margin, height: height - top - 10 }
  if (template.keeps_shape) {
    const { frame } = chart
    const scale = Math.min((size.width - AXES.width) / frame.width, (size.height - AXES.height) / frame.height)
    const [frame_width, frame_height] = [frame.width, frame.height].map((pixels) => Math.round(scale * pixels))
    size = { frame_width, frame_height, width: frame_width + AXES.width, height: frame_height + AXES.height }
  }
  const canvas = new Canvas(template)
  canvas.feed(properties)
  const stage = document.body.appendChild(make("div", { style: "position: fixed; top: 0; left: -9999px" }))
  try {
    const plot = await canvas.asSvg(stage, chart.ranges, size)
    const { frame } = canvas
    const left = template.keeps_shape ? Math.max(margin, (width - frame.width) / 2 - frame.left) : margin
    const [knobs, names] = slideKnobs(canvas, template)
    const labels = labelsSvg(layOut([...labelsOf(canvas, template, SLIDE.labelScale), ...names], frame), "white", false)
    return (
      `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" font-family="${font}">` +
      `<rect width="100%" height="100%" fill="white"/>` +
      `<text x="${margin}" y="36" font-size="24" font-weight="bold">${escaped(properties.title)}</text>` +
      `${legend}<g transform="translate(${left} ${top})">${plot}${knobs}${labels}</g></svg>`
    )
  } finally {
    canvas.remove()
    stage.remove()
  }
}

export async function saveSlide(properties, chart, format) {
  let blob = new Blob([await slideSvg(properties, chart)], { type: "image/svg+xml" })
  if (format === "png") {
    const image = make("img", { src: URL.createObjectURL(blob) })
    await image.decode()
    const canvas = make("canvas", { width: SLIDE.pngScale * SLIDE.width, height: SLIDE.pngScale * SLIDE.height })
    canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height)
    URL.revokeObjectURL(image.src)
    blob = await new Promise((resolve) => canvas.toBlob(resolve))
  }
  save(`${properties.name}.${format}`, blob)
}
