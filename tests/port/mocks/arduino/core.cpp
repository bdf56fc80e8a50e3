#include "Arduino.h"

#include "../sensor.h"

SerialPort Serial;
static unsigned long periods;
static int counts;

void SerialPort::begin(unsigned long) {}
void SerialPort::print(char letter) { putchar(letter); }
void SerialPort::print(const char *text) { fputs(text, stdout); }
void SerialPort::println(const char *text) { puts(text); }
void SerialPort::println(unsigned long number) { printf("%lu\n", number); }
void pinMode(int, int) {}
int digitalRead(int) { return LOW; }
int analogRead(int pin) { return pin == A0 ? counts / 4 : 0; }
void delay(unsigned long) { exit(0); }

/* It wraps after 5 s. */
unsigned long micros() { return (uint32_t)(4000 * periods - 5000000); }

int main()
{
    setup();
    for (;; periods++) {
        counts = sensor_next();
        for (int k = 0; k < 3 && !SENSOR_STALLS_AT(periods); k++)
            loop();
    }
}
