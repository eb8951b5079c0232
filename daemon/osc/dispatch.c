#include "daemon/osc/dispatch.h"

#include <string.h>

#include "daemon/base/text.h"
#include "daemon/files/presets.h"
#include "dsp/core/units.h"

#define FADER_PREFIX "/n"

enum { ERROR_BYTES = 1024 };

/* A packet's effects, gathered before any of them happens. */
struct transaction {
    struct layers draft;
    struct cue_player *cues;
    bool stops_cues, resets_compensation;
    bool asked_readings[MAX_READINGS];
    bool set[MAX_PARAMETERS];
    bool asked[MAX_PARAMETERS][2]; /* in real units, and as a fader */
    bool asked_name, asked_list;
    const char *save_as;
};

static void send_value(const struct hub *hub, struct endpoint *endpoint, const union address *to,
                       const struct parameter *parameter, bool as_fader)
{
    char address[PARAMETER_NAME_BYTES];
    text_format(address, sizeof address, "%s/%s", as_fader ? FADER_PREFIX : "", parameter->name);
    text_replace(address, '.', '/');
    const struct value value = value_get(parameter, &hub->settings);
    lo_message message = lo_message_new();
    if (as_fader)
        lo_message_add_float(message, (float)value_to_fader(parameter, value));
    else if (parameter->type == TYPE_NUMBER)
        lo_message_add_float(message, (float)value.number);
    else if (parameter->type == TYPE_CHOICE)
        lo_message_add_string(message, value_format(parameter, value).text);
    else
        lo_message_add_int32(message, (int32_t)value.number);
    endpoint_send(endpoint, to, address, message);
}

static void announce(const struct hub *hub, struct endpoint *endpoint,
                     const struct parameter *parameter)
{
    send_value(hub, endpoint, NULL, parameter, false);
    send_value(hub, endpoint, NULL, parameter, true);
}

static void send_text(struct endpoint *endpoint, const union address *to, const char *address,
                      const char *text)
{
    lo_message message = lo_message_new();
    lo_message_add_string(message, text);
    endpoint_send(endpoint, to, address, message);
}

static void send_preset_name(const struct hub *hub, struct endpoint *endpoint,
                             const union address *to)
{
    send_text(endpoint, to, "/preset/name", path_last_part(hub->layers.preset_name));
}

static void send_preset_list(struct endpoint *endpoint, const union address *to)
{
    struct path_list names = preset_names();
    lo_message message = lo_message_new();
    for (size_t i = 0; i < names.count; i++)
        lo_message_add_string(message, names.paths[i]);
    endpoint_send(endpoint, to, "/preset/list", message);
    path_list_free(&names);
}

static void add_argument(lo_message message, const json_t *value)
{
    if (json_is_string(value))
        lo_message_add_string(message, json_string_value(value));
    else if (json_is_number(value))
        lo_message_add_float(message, (float)json_number_value(value));
    else if (json_is_null(value))
        lo_message_add_string(message, "unknown");
    else if (json_is_boolean(value))
        lo_message_add_int32(message, json_is_true(value));
}

static void send_readings(struct hub *hub, struct endpoint *endpoint, const union address *to,
                          const bool wanted[MAX_READINGS])
{
    json_t *values = NULL;
    for (size_t i = 0; i < reading_count; i++) {
        if (!wanted[i])
            continue;
        values = values ? values : hub_readings(hub);
        const json_t *value = json_object_get(values, readings[i].name);
        lo_message message = lo_message_new();
        add_argument(message, value);
        for (size_t at = 0; at < json_array_size(value); at++)
            add_argument(message, json_array_get(value, at));
        struct path address = path_format("/%s", readings[i].name);
        text_replace(address.text, '.', '/');
        endpoint_send(endpoint, to, address.text, message);
    }
    json_decref(values);
}

void dispatch_feedback(const struct hub *hub, struct endpoint *endpoint,
                       const struct layers *layers_before, const struct settings *before)
{
    for (size_t i = 0; i < parameter_count; i++)
        if (parameters[i].access != ACCESS_LOCAL &&
            value_differs(&parameters[i], before, &hub->settings))
            announce(hub, endpoint, &parameters[i]);
    if (strcmp(layers_before->preset_name, hub->layers.preset_name) != 0)
        send_preset_name(hub, endpoint, NULL);
}

static bool read_value(const struct parameter *parameter, const struct message *message,
                       bool as_fader, struct value *value, struct report *report)
{
    double number = message->number;
    if (message->kind == ARGUMENT_TEXT && !text_to_number(message->text, &number))
        return value_from_text(parameter, message->text, value, report);
    *value = as_fader ? value_from_fader(parameter, number) : value_clamped(parameter, number);
    return true;
}

static bool take_parameter(struct transaction *transaction, const struct message *message,
                           struct report *report)
{
    const bool as_fader = strncmp(message->address, FADER_PREFIX "/", sizeof FADER_PREFIX) == 0;
    char name[PARAMETER_NAME_BYTES];
    text_format(name, sizeof name, "%s", message->address + (as_fader ? sizeof FADER_PREFIX : 1));
    text_replace(name, '/', '.');
    const struct reading *reading = reading_find(name);
    if (reading && message->kind == ARGUMENT_NONE)
        return transaction->asked_readings[reading - readings] = true;
    const struct parameter *parameter = parameter_find(name, report);
    if (!parameter || !parameter_admits(parameter, ORIGIN_NETWORK, report))
        return false;
    if (message->kind == ARGUMENT_NONE)
        return transaction->asked[parameter_index(parameter)][as_fader] = true;

    transaction->set[parameter_index(parameter)] = true;
    struct value value;
    return read_value(parameter, message, as_fader, &value, report) &&
           layers_change(&transaction->draft, parameter, value, ORIGIN_NETWORK, report);
}

static bool take_cue(const struct transaction *transaction, const struct message *message,
                     struct report *report)
{
    if (message->kind != ARGUMENT_TEXT && message->kind != ARGUMENT_TEXT_AND_NUMBER)
        return report_add(
            report, "send a sound's name as a string, and then a source's number if it is not 1");
    return cue_player_prepare(transaction->cues, message->text,
                              message->kind == ARGUMENT_TEXT ? 1 : message->number, ORIGIN_NETWORK,
                              report);
}

/* A button sends 0 as it is let go. */
static bool is_press(const struct message *message)
{
    return message->kind != ARGUMENT_NUMBER || message->number != 0.0;
}

static bool take_stop(struct transaction *transaction, const struct message *message)
{
    if (is_press(message)) {
        transaction->stops_cues = true;
        cue_player_abandon(transaction->cues);
    }
    return true;
}

static bool take_message(struct transaction *transaction, const struct message *message,
                         struct report *report)
{
    const char *address = message->address;
    if (strcasecmp(address, "/cue/play") == 0)
        return take_cue(transaction, message, report);
    if (strcasecmp(address, "/cue/stop") == 0)
        return take_stop(transaction, message);
    if (message->kind == ARGUMENT_UNUSABLE || message->kind == ARGUMENT_TEXT_AND_NUMBER)
        return report_add(report, "send one finite number or one string, or nothing to ask");
    if (strcasecmp(address, "/compensation/reset") == 0) {
        transaction->resets_compensation |= is_press(message);
        return true;
    }
    if (strcasecmp(address, "/compensation/report") == 0) {
        for (size_t i = 0; i < reading_count; i++)
            transaction->asked_readings[i] |= strstr(readings[i].name, "compensation.") != NULL;
        return true;
    }
    if (strcasecmp(address, "/preset/name") == 0)
        return transaction->asked_name = true;
    if (strcasecmp(address, "/preset/list") == 0)
        return transaction->asked_list = true;
    const bool saving = strcasecmp(address, "/preset/save") == 0;
    if (!saving && strcasecmp(address, "/preset/load") != 0)
        return take_parameter(transaction, message, report);

    if (message->kind != ARGUMENT_TEXT)
        return report_add(report, "send a preset's name as a string");
    if (!saving)
        return preset_load(&transaction->draft, message->text, ORIGIN_NETWORK, report);
    if (transaction->save_as)
        return report_add(report, "a bundle can save only one preset");
    transaction->save_as = message->text;
    return true;
}

static bool gather(struct transaction *transaction, const struct packet *packet,
                   struct report *report)
{
    struct report inner = {0};
    for (size_t i = 0; i < packet->count; i++) {
        const struct message *message = &packet->messages[i];
        /* Answering an error could set two programs off against each other for ever. */
        if (strcmp(message->address, "/error") != 0 && !take_message(transaction, message, &inner))
            return report_add_from(report, &inner, "%.100s: ", message->address);
    }
    return !transaction->save_as ||
           preset_save(&transaction->draft, transaction->save_as, &inner) ||
           report_add_from(report, &inner, "/preset/save: ");
}

static void answer(const struct hub *hub, struct endpoint *endpoint, const union address *sender,
                   const struct transaction *transaction, const struct settings *before)
{
    for (size_t i = 0; i < parameter_count; i++) {
        /* A fader that was pushed against a limit has to be put back, though nothing changed. */
        if (transaction->set[i] && !value_differs(&parameters[i], before, &hub->settings))
            announce(hub, endpoint, &parameters[i]);
        for (size_t as_fader = 0; as_fader < COUNT_OF(transaction->asked[i]); as_fader++)
            if (transaction->asked[i][as_fader])
                send_value(hub, endpoint, sender, &parameters[i], as_fader);
    }
    if (transaction->asked_name)
        send_preset_name(hub, endpoint, sender);
    if (transaction->asked_list)
        send_preset_list(endpoint, sender);
}

bool dispatch_packet(struct hub *hub, struct endpoint *endpoint, const union address *sender,
                     const struct packet *packet, struct report *report)
{
    struct transaction transaction = {.draft = hub->layers, .cues = hub->cues};
    if (!gather(&transaction, packet, report)) {
        cue_player_abandon(hub->cues);
        char reason[ERROR_BYTES];
        text_format(reason, sizeof reason, "%.*s", text_line_length(report->text), report->text);
        send_text(endpoint, sender, "/error", reason);
        return false;
    }
    const struct settings before = hub->settings;
    hub_commit(hub, &transaction.draft);
    if (transaction.stops_cues)
        cue_player_stop(hub->cues);
    cue_player_launch(hub->cues);
    if (transaction.resets_compensation)
        json_decref(hub_request(hub, (const char *[]){"reset"}, 1, report));
    send_readings(hub, endpoint, sender, transaction.asked_readings);
    answer(hub, endpoint, sender, &transaction, &before);
    return true;
}
