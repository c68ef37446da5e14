#include "stack/profibus/explain/explain.h"

const char *explain_control(uint8_t control)
{
    static const char *const requests[UINT8_MAX + 1] = {[FDL_SDA_LOW] = "SDA low",
                                                        [FDL_SDN_LOW] = "SDN low",
                                                        [FDL_SDA_HIGH] = "SDA high",
                                                        [FDL_SDN_HIGH] = "SDN high",
                                                        [FDL_STATUS] = "FDL status",
                                                        [FDL_SRD_LOW] = "SRD low",
                                                        [FDL_SRD_HIGH] = "SRD high",
                                                        [FDL_TIME_EVENT] = "time event",
                                                        [FDL_MSRD] = "MSRD",
                                                        [FDL_IDENT] = "FDL ident",
                                                        [FDL_LSAP_STATUS] = "LSAP status",
                                                        [FDL_CLOCK_VALUE] = "clock value"};
    static const char *const replies[FDL_FUNCTION_MASK + 1] = {
        [FDL_OK] = "OK", [FDL_UE] = "UE", [FDL_RR] = "RR",   [FDL_RS] = "RS",  [FDL_DL] = "DL",
        [FDL_NR] = "NR", [FDL_DH] = "DH", [FDL_RDL] = "RDL", [FDL_RDH] = "RDH"};
    return (control & FDL_REQUEST) ? requests[request_function(control)]
                                   : replies[control & FDL_FUNCTION_MASK];
}

const char *explain_sap(int sap)
{
    static const char *const names[] = {"Set_Slave_Add", "RD_Inp",     "RD_Outp", "Global_Control",
                                        "Get_Cfg",       "Slave_Diag", "Set_Prm", "Chk_Cfg"};
    if (sap >= DP_SAP_SET_SLAVE_ADD && sap <= DP_SAP_CHK_CFG) {
        return names[sap - DP_SAP_SET_SLAVE_ADD];
    }
    return sap == DP_SAP_EXT_SET_PRM ? "Ext_Set_Prm" : sap == FDL_NO_SAP ? "Data_Exchange" : NULL;
}

void explain_frame_head(struct explainer out, const struct fdl_frame *frame)
{
    size_t saps = (size_t)(frame->dsap != FDL_NO_SAP) + (size_t)(frame->ssap != FDL_NO_SAP);
    size_t at = frame->kind == FDL_SD2 ? 4 : 1;
    if (frame->kind == FDL_SD2) {
        explain_field(out, 0, at, "start, and twice the length: %zu", 3 + saps + frame->length);
    } else {
        explain_field(out, 0, at, "start of a frame with %s data",
                      frame->kind == FDL_SD1 ? "no" : "8 bytes of");
    }
    explain_field(out, at, 2, "to station %u, from %u%s", frame->destination, frame->source,
                  saps > 0 ? "; bit 7 says that SAPs follow" : "");
    const char *function = explain_control(frame->control);
    explain_field(out, at + 2, 1, "%s%s", function != NULL ? function : "unknown function",
                  (frame->control & FDL_FCV) ? "; bit 5 toggles with each request" : "");
    if (saps > 0) {
        const char *service = explain_sap(frame->dsap);
        explain_field(out, at + 3, saps, "to SAP %d (%s), from SAP %d", frame->dsap,
                      service != NULL ? service : "no DP service", frame->ssap);
    }
}

void explain_frame_tail(struct explainer out, size_t size)
{
    explain_field(out, size - 2, 2, "checksum, and end");
}
