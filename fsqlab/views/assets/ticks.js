// The body of a Bokeh tick formatter: 20,000 and 7×10⁸, where Bokeh would write 2.000e+4 and 7.000e+8.
const raised = (power) => power.replace("+", "").replace(/./g, (sign) => "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"["-0123456789".indexOf(sign)])
const value = Number(tick.toPrecision(14))
const size = Math.abs(value)
const spacing = ticks.length > 1 ? Math.abs(ticks[1] - ticks[0]) : 0
if (size <= 1e-9 * spacing) return "0"
const [mantissa, power] = value.toExponential().split("e")
const plain = size >= 1e-4 && (size < 1e6 || mantissa.length > 6)
const text = plain ? value.toLocaleString("en", { maximumSignificantDigits: 14 }) : `${mantissa}×10${raised(power)}`
return text.replace("-", "−")
