// Checks that this board and its compiler give the very results of beatstream's Python core.
#include <Arduino.h>
#include <beatstream.h>
#include <beatstream_selftest.h>

static bs_stream_t stream;

void setup()
{
    Serial.begin(115200);
}

void loop()
{
    bs_difference_t difference;
    if (bs_self_test(&stream, &difference)) {
        Serial.println("self-test passed");
    } else {
        Serial.print("self-test FAILED in ");
        Serial.println(difference.stage);
    }
    delay(5000);
}
