/* SPDX-License-Identifier: MIT */
#include "dominance.h"

#include "templates.h"

void bs_elect_dominant(bs_bank_t *bank, int16_t slot)
{
    bs_template_t *challenger = &bank->templates[slot];
    bs_template_t *holder = &bank->templates[bank->dominant];
    bank->absence = bs_i16(slot == bank->dominant ? 0 : bs_min(bank->absence + 1, 16));
    challenger->reign = bs_i16(bs_min(challenger->reign + (slot == bank->dominant), BS_LONG_REIGN));
    int32_t narrower = 4 * (holder->width - challenger->width);
    if (bank->held && narrower < BS_ONE) {
        holder->count = bs_i16(bs_max(holder->count, challenger->count));
        bank->absence = 0;
        return;
    }
    int32_t least = challenger->reign == BS_LONG_REIGN ? 0 : -5 * BS_ONE / 2;
    int32_t later = 6 * (bs_min(challenger->timing, 0) - bs_min(holder->timing, 0));
    int32_t merit =
        bs_clamp(narrower, least, 5 * BS_ONE / 2) + bs_clamp(later, -3 * BS_ONE, 3 * BS_ONE);
    if (holder->beats < 3) /* it may have been an artefact */
        merit = bs_max(merit, -BS_ONE);
    /* As good a beat that has taken over for good means that the electrodes have moved. */
    if (merit > -BS_ONE / 2)
        merit += bs_max(bank->absence - 7, 0) * BS_ONE;
    if (bs_log2(challenger->count) - bs_log2(holder->count) + merit > BS_ONE / 2 &&
        challenger->beats > 1) {
        bank->dominant = slot;
        bank->absence = bank->v_run = 0;
        bs_revise(bank);
    }
}

BS_SMALL void bs_heed_label(bs_core_t *core, const bs_beat_t *beat)
{
    bs_bank_t *bank = &core->bank;
    BS_KEEP(bank);
    const bs_template_t *own = &bank->templates[beat->found.slot];
    BS_KEEP(own);
    const bs_template_t *holder = &bank->templates[bank->dominant];
    int32_t run = beat->label == BS_LABEL_V ? bs_min(bank->v_run + 1, 255) : bank->v_run >> 1;
    bank->v_run = bs_i16(own == holder ? 0 : run);
    bool wider = own->width - holder->width >= BS_WIDER;
    bool fast =
        beat->previous_rr > 0 && beat->previous_rr < BS_TACHYCARDIA && own->timing < BS_PREMATURE;
    bool escaping = own->timing > BS_SINUS_BAND && core->rr.scatter > BS_PACED_SCATTER &&
                    core->rr.scatter < BS_FIBRILLATING_SCATTER;
    bool foreign =
        fast || (own->reign < BS_LONG_REIGN && (wider || bs_abs(own->timing) > BS_OFF_TIME));
    bool unlike = beat->found.dominant.overall < BS_UNLIKE;
    bool may_begin = foreign && unlike && holder->beats >= 8 && holder->trust >= BS_TRUSTED;
    bool may_last = bank->v_run < 255 || (wider && (fast || escaping));
    bank->held = bank->v_run >= 2 && may_last && (bank->held || may_begin);
}
