#include "dominance.h"

#include "templates.h"

void bs_elect_dominant(bs_bank_t *bank, int16_t slot)
{
    const bs_template_t *challenger = &bank->templates[slot];
    const bs_template_t *holder = &bank->templates[bank->dominant];
    bank->absence = bs_i16(slot == bank->dominant ? 0 : bs_min(bank->absence + 1, 16));
    int32_t narrower = 4 * (holder->width - challenger->width);
    int32_t later = 6 * (bs_min(challenger->timing, 0) - bs_min(holder->timing, 0));
    int32_t merit = bs_clamp(narrower, -5 * BS_ONE / 2, 5 * BS_ONE / 2) +
                    bs_clamp(later, -3 * BS_ONE, 3 * BS_ONE);
    if (holder->beats < 3) /* it may have been an artefact */
        merit = bs_max(merit, -BS_ONE);
    /* As good a beat that has taken over for good means that the electrodes have moved. */
    if (merit > -BS_ONE / 2)
        merit += bs_max(bank->absence - 7, 0) * BS_ONE;
    if (bs_log2(challenger->count) - bs_log2(holder->count) + merit > BS_ONE / 2 &&
        challenger->beats > 1) {
        bank->dominant = slot;
        bank->absence = 0;
        bs_revise(bank);
    }
}
