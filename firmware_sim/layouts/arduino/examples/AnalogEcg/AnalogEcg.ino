// Prints each heartbeat and rhythm that an analogue ECG amplifier, such as an AD8232 board, gives.
// Not a medical device. Run it from a battery while it is wired to anyone.
#include <Arduino.h>
#include <beatstream.h>

const int SIGNAL_PIN = A0;
const int LEAD_OFF_PINS[] = {2, 3}; // high while an electrode is off
const int32_t AMPLIFIER_GAIN = 1100;
const int32_t REFERENCE_MV = 3300;
#ifdef ARDUINO_ARCH_ESP32
const int32_t ADC_STEPS = 4096;
#else
const int32_t ADC_STEPS = 1024;
#endif
const uint32_t RATE_HZ = 250;
const uint32_t PERIOD_US = 1000000 / RATE_HZ;

static bs_stream_t stream;
static uint32_t due_us;

static void show_event(void *, const bs_event_t *event, uint32_t position)
{
    if (event->kind == BS_EVENT_FINAL) {
        Serial.print("beat ");
        Serial.print(BS_LABELS[event->label]);
        Serial.print(" at sample ");
        Serial.println(position);
    } else if (event->kind == BS_EVENT_UNUSABLE) {
        Serial.println("check the electrodes");
    }
}

static void show_episode(void *, const bs_episode_report_t *episode)
{
    if (episode->kind == BS_EPISODE_AFIB || episode->kind == BS_EPISODE_VF) {
        Serial.print(episode->kind == BS_EPISODE_VF ? "ventricular" : "atrial");
        Serial.println(episode->ended ? " fibrillation ended" : " fibrillation began");
    }
}

void setup()
{
    Serial.begin(115200);
    pinMode(LEAD_OFF_PINS[0], INPUT);
    pinMode(LEAD_OFF_PINS[1], INPUT);

    bs_settings_t settings = {};
    settings.model = &bs_default_model;
    settings.lead_count = 1;
    settings.rate_millihertz = 1000 * RATE_HZ;
    settings.counts_per_volt = ADC_STEPS * AMPLIFIER_GAIN / REFERENCE_MV * 1000;
    settings.adc_min = 0;
    settings.adc_max = ADC_STEPS - 1;
    settings.on_event = show_event;
    settings.on_episode = show_episode;
    while (bs_start(&stream, &settings) != BS_OK) {
        Serial.println("beatstream refuses these settings");
        delay(1000);
    }
    due_us = micros();
}

void loop()
{
    int32_t late_us = (int32_t)(micros() - due_us);
    if (late_us < 0)
        return;
    due_us += PERIOD_US;
    // A sample whose time has passed still counts, so that intervals stay true.
    int32_t counts = late_us < (int32_t)PERIOD_US ? analogRead(SIGNAL_PIN) : BS_NO_SAMPLE;
    bs_set_lead_off(&stream, 0, digitalRead(LEAD_OFF_PINS[0]) || digitalRead(LEAD_OFF_PINS[1]));
    bs_push_counts(&stream, counts, 0);
}
