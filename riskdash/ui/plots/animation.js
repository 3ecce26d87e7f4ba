// The body of the callback that every control of an animation calls. It is given `play`, `time`, `speed` and `film`.
// Series are moved in place, and the controls are not synchronised, so nothing here sends a message to the server.

// A browser gives a hidden page no frames. When it comes back, the animation goes on from where it was.
const LONGEST_STEP_S = 0.25
const state = (film.playback ??= {request: null, time_s: time.value, on_slider: time.value})

function between(values, position) {
    const low = Math.min(Math.floor(position), values.length - 1)
    const high = Math.min(low + 1, values.length - 1)
    return values[low] + (position - low) * (values[high] - values[low])
}

// The values of all a track's channels at a time.
function frame_of(track, values, time_s) {
    const last = values.length / track.width - 1
    const position = Math.min(Math.max((time_s - track.start_s) / track.step_s, 0), last)
    const low = Math.floor(position)
    const high = Math.min(low + 1, last)
    return Array.from({length: track.width}, (_, channel) => {
        const before = values[low * track.width + channel]
        return before + (position - low) * (values[high * track.width + channel] - before)
    })
}

function draw() {
    const changed = new Set()
    film.data.track.forEach((text, index) => {
        if (!state.tracks?.[index]) (state.tracks ??= [])[index] = JSON.parse(text)
        const track = state.tracks[index]
        const frame = frame_of(track, film.data.values[index], state.time_s)
        for (const series of track.series) {
            const source = (series.model ??= film.document.get_model_by_id(series.source))
            const points = source?.data[track.column][series.row]
            if (points?.length != series.rest.length) continue // its new data are still on their way
            series.rest.forEach((rest, point) => (points[point] = rest + between(frame, series.channels[point])))
            changed.add(source)
        }
    })
    for (const source of changed) source.change.emit()
}

function show(time_s) {
    state.time_s = time_s
    state.on_slider = Math.min(Math.max(Math.round(time_s / time.step) * time.step, time.start), time.end)
    time.value = state.on_slider
    draw()
}

function stop() {
    cancelAnimationFrame(state.request)
    state.request = null
    play.label = "Play"
}

function advance(now_ms) {
    // Leaving the tab takes the button off the page.
    if (!state.button.isConnected || film.document == null) return stop()
    const step_s = Math.min((now_ms - (state.before_ms ?? now_ms)) / 1000, LONGEST_STEP_S)
    state.before_ms = now_ms
    const next_s = state.time_s + step_s * Number(speed.value)
    show(next_s > time.end ? time.start : next_s)
    state.request = requestAnimationFrame(advance)
}

if (cb_obj === film) {
    stop()
    state.tracks = null
    state.has_played = false
    // After the rest of the same update has come in.
    requestAnimationFrame(() => film.document && show(film.data.still_s[0]))
} else if (cb_obj === time) {
    if (time.value != state.on_slider) {
        state.has_played = true
        show(time.value)
    }
} else if (state.request != null) {
    stop()
} else {
    // The still is the climax, so the first play starts from the beginning.
    if (!state.has_played) state.time_s = time.start
    state.has_played = true
    state.before_ms = null
    state.button = Bokeh.index.find_one(play).el
    play.label = "Pause"
    state.request = requestAnimationFrame(advance)
}
