#include "daemon/commands/sim/file_render.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/base/json_text.h"
#include "daemon/base/log.h"
#include "daemon/commands/sim/file_script.h"
#include "daemon/commands/terminal/progress.h"
#include "daemon/design/designer.h"
#include "daemon/engine/engine.h"
#include "daemon/exposure/exposure_meter.h"
#include "daemon/formats/sound_reader.h"
#include "daemon/formats/sound_writer.h"
#include "daemon/rules/sound_readings.h"
#include "dsp/core/memory.h"
#include "dsp/core/units.h"

/* The workers' listening happens at fixed frames, so the result repeats at any block size. */
enum { TRACK_FRAMES = 2048, LISTEN_FRAMES = 4 * TRACK_FRAMES };

struct render {
    const struct render_options *options;
    struct file_script script;
    int64_t frame;
    struct exposure_meter meter; /* its dose starts from nothing, and is never stored */
    struct report fit_news;
    struct stream stream;
    struct sound_reader *reader, *sources[SOURCES];
    struct sound_writer *writer, *send_writer;
    struct designer designer;
    struct engine *engine;
    struct file_headset *ear; /* or NULL */
    float buffers[PORT_COUNT][MOST_BLOCK_FRAMES];
};

static double elapsed_s(const struct render *render)
{
    return (double)render->frame / render->stream.rate_hz;
}

static bool design(struct render *render, struct change *change, struct report *report)
{
    const struct fir_notes before = *hearthrough_mix_notes(&render->designer.room.mix);
    if (!design_all_fully(&render->designer, &render->script.settings, render->stream, change,
                          report))
        return false;
    const struct fir_notes *notes = hearthrough_mix_notes(&render->designer.room.mix);
    if (notes->reason[0] && strcmp(notes->reason, before.reason) != 0)
        log_info("%s", fir_notes_news(notes).text);
    return true;
}

static json_t *take_readings(const struct render *render)
{
    const struct design_notes notes = designer_notes(&render->designer);
    json_t *values = json_pack("{s:b}", "send.in_use", false);
    compensation_report(&notes.compensation, values);
    tracking_report(&notes.room.tracking, values);
    exposure_meter_report(&render->meter, &render->script.settings, &notes.room.calibration,
                          values);
    sound_readings_add(render->engine, &render->script.settings, values);
    director_add_readings(&render->script.director, 1000.0 * elapsed_s(render), values);
    return values;
}

static bool open_ear(struct render *render, const char *out, struct report *report)
{
    struct settings settings;
    layers_resolve(&render->script.layers, &settings);
    render->ear =
        file_headset_open(&render->options->ear, &settings, render->stream.rate_hz, out, report);
    return render->ear != NULL;
}

static bool open_sources(struct render *render, struct report *report)
{
    for (size_t i = 0; i < SOURCES; i++) {
        const char *file = render->options->source_files[i];
        if (file &&
            !(render->sources[i] = sound_reader_open_whole(file, render->stream.rate_hz, report)))
            return false;
    }
    return true;
}

/* Silence follows the end of each. */
static bool read_sources(struct render *render, float *const ports[], size_t frames,
                         struct report *report)
{
    for (size_t i = 0; i < SOURCES; i++) {
        float *const *ears = &ports[PORT_FIRST_SOURCE + i * EARS];
        const size_t got =
            render->sources[i] ? sound_reader_read(render->sources[i], ears, frames) : 0;
        for (size_t ear = 0; ear < EARS; ear++)
            memset(ears[ear] + got, 0, (frames - got) * sizeof(float));
        if (render->sources[i] && !sound_reader_check(render->sources[i], report))
            return false;
    }
    file_cues_add(&render->script.cues, ports, frames);
    return true;
}

static bool check_outputs(const struct render_options *options, const char *in, const char *out,
                          struct report *report)
{
    const char *send = options->send_file;
    if (send && (path_is_same_file(send, out) ||
                 strcmp(path_absolute(send).text, path_absolute(out).text) == 0))
        return report_add(report, "--send names %s, which is the output; give it a file of its own",
                          send);
    for (size_t i = 0; i <= SOURCES; i++) {
        const char *input = i < SOURCES ? options->source_files[i] : in;
        if (input && (!sound_writer_check_input(input, out, report) ||
                      (send && !sound_writer_check_input(input, send, report))))
            return false;
    }
    return true;
}

static bool open_all(struct render *render, const char *in, const char *out, struct report *report)
{
    if (!check_outputs(render->options, in, out, report))
        return false;
    render->reader = sound_reader_open(in, report);
    if (!render->reader)
        return false;
    const struct sound_format format = sound_reader_format(render->reader);
    if (format.channels > EARS)
        log_info("%s has %d channels; the first two are the microphones", in, format.channels);
    render->stream = (struct stream){.rate_hz = format.rate_hz, .open = true};
    render->script.rate_hz = format.rate_hz;
    if (!open_sources(render, report) ||
        (render->options->ear.profile && !open_ear(render, out, report)) ||
        !file_script_step(&render->script, 0, take_readings(render), report))
        return false;
    const char *voice_note =
        calibration_voice_note(&render->script.settings, &render->script.layers);
    if (voice_note)
        log_info("%s", voice_note);
    tracking_allow(&render->designer.room.tracking, "", render->ear ? INNER_LATE_FRAMES : 0);
    struct change change = {0};
    if (!design(render, &change, report))
        return false;
    render->engine = engine_new();
    engine_start(render->engine, &change);
    render->writer = sound_writer_open(out, format.rate_hz, format.frames, report);
    if (render->writer && render->options->send_file)
        render->send_writer =
            sound_writer_open(render->options->send_file, format.rate_hz, format.frames, report);
    return render->writer && (render->send_writer || !render->options->send_file);
}

/* True if the dose has just been spent. */
static bool read_meter(struct render *render)
{
    render->meter.now_s = elapsed_s(render);
    const unsigned begun = exposure_meter_read(&render->meter, engine_slices(render->engine),
                                               &render->script.settings);
    for (enum warning warning = 0; warning < WARNINGS; warning++)
        if (begun & 1U << warning)
            log_info("at %.1f s, %s", render->meter.now_s, warning_words[warning].text);
    render->stream.dose_is_spent = exposure_meter_warns(&render->meter, WARN_DOSE_SPENT);
    return begun & 1U << WARN_DOSE_SPENT;
}

/* True if new coefficients are due. */
static bool track(struct render *render)
{
    struct tracking *tracking = &render->designer.room.tracking;
    const bool has_adapted = tracking_listen(
        tracking, engine_heard(render->engine, LISTENER_TRACKING), render->stream.volumes);
    if (!tracking->tracker)
        return false;
    const struct tracking_notes notes = tracking_notes(tracking);
    const struct report news = tracking_new_problems(&notes, &render->fit_news);
    log_lines_at(elapsed_s(render), &news);
    return has_adapted;
}

static bool make_due_changes(struct render *render, struct report *report)
{
    const int64_t frame = render->frame;
    bool has_adapted = frame % TRACK_FRAMES == 0 && track(render);
    if (frame % LISTEN_FRAMES == 0) {
        has_adapted |= headphones_listen(&render->designer.headphones,
                                         engine_heard(render->engine, LISTENER_COMPENSATION));
        has_adapted |= read_meter(render);
    }
    if (render->script.next_frame <= frame) {
        const struct settings before = render->script.settings;
        if (!file_script_step(&render->script, frame, take_readings(render), report))
            return false;
        has_adapted |= settings_differ(&before, &render->script.settings);
    }
    struct change change = {0};
    if (!has_adapted)
        return true;
    if (!design(render, &change, report))
        return false;
    engine_change(render->engine, &change);
    return true;
}

static bool process_all(struct render *render, struct progress *progress, struct report *report)
{
    float *ports[PORT_COUNT];
    for (size_t port = 0; port < PORT_COUNT; port++)
        ports[port] = render->buffers[port];
    const double rate_hz = render->stream.rate_hz;
    const double total_s = (double)sound_reader_format(render->reader).frames / rate_hz;
    int64_t block = (int64_t)render->options->block_frames;
    if (render->ear)
        block = (int64_t)smaller((size_t)block, file_headset_chunk_frames(render->ear));

    for (;;) {
        if (!make_due_changes(render, report))
            return false;
        const int64_t next_change = render->script.next_frame;
        const int64_t next_listen = (render->frame / TRACK_FRAMES + 1) * TRACK_FRAMES;
        const int64_t until_change =
            (next_change < next_listen ? next_change : next_listen) - render->frame;
        const size_t frames =
            sound_reader_read(render->reader, &ports[PORT_MIC_L],
                              (size_t)(until_change < block ? until_change : block));
        if (!frames) {
            read_meter(render);
            return sound_reader_check(render->reader, report);
        }
        if (!read_sources(render, ports, frames, report))
            return false;
        if (!render->ear)
            engine_process(render->engine, ports, frames);
        else if (!file_headset_process(render->ear, render->engine, ports, frames, report))
            return false;
        if (!sound_writer_write(render->writer, &ports[PORT_OUT_L], frames, report) ||
            (render->send_writer &&
             !sound_writer_write(render->send_writer, &ports[PORT_SEND_L], frames, report)))
            return false;
        render->frame += (int64_t)frames;
        progress_show(progress, elapsed_s(render), total_s);
    }
}

static void print_reading(const struct render *render, const struct reading *reading, FILE *file)
{
    json_t *values = take_readings(render);
    json_print_bare(file, json_object_get(values, reading->name));
    fputc('\n', file);
    json_decref(values);
}

/* With no file, it only checks the keys. */
static bool print_values(const struct render *render, FILE *file, struct report *report)
{
    for (size_t i = 0; i < render->options->wanted_keys.count; i++) {
        struct value_text value;
        const struct reading *reading = reading_find(render->options->wanted_keys.items[i]);
        if (reading && file)
            print_reading(render, reading, file);
        if (reading)
            continue;
        if (!local_get(&render->script.layers, &render->script.settings,
                       render->options->wanted_keys.items[i], &value, report))
            return false;
        if (file)
            fprintf(file, "%s\n", value.text);
    }
    return true;
}

bool file_render(const struct render_options *options, const char *in, const char *out,
                 struct report *report)
{
    struct render *render = allocate(1, sizeof *render);
    render->options = options;
    render->script.schedule = options->changes;
    render->script.start_time = options->start_time;
    struct progress progress = {.label = "rendering"};
    bool good = startup_load(&options->startup, &render->script.layers, report) &&
                schedule_check(&render->script.schedule, &render->script.layers, report) &&
                print_values(render, NULL, report) && open_all(render, in, out, report) &&
                process_all(render, &progress, report);
    progress_end(&progress);
    if (render->send_writer)
        good = sound_writer_close(render->send_writer, good, report);
    good = sound_writer_close(render->writer, good, report) && print_values(render, stdout, report);
    if (good && render->script.schedule.next < render->script.schedule.count)
        log_info("the sound ends before --at %g",
                 render->script.schedule.changes[render->script.schedule.next].time_s);
    sound_reader_close(render->reader);
    for (size_t i = 0; i < SOURCES; i++)
        sound_reader_close(render->sources[i]);
    file_script_clear(&render->script);
    engine_free(render->engine);
    designer_clear(&render->designer);
    file_headset_close(render->ear);
    free(render);
    return good;
}
