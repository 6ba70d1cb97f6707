"""Turn a plan, given as JSON on standard input, into a board. KiCad's own Python runs this."""

import json
import sys
from typing import Any

import pcbnew

_FOOTPRINTS = "/usr/share/kicad/footprints"
mm = pcbnew.FromMM


def _at(x: float, y: float) -> Any:
    return pcbnew.VECTOR2I(round(x * 1e6), round(y * 1e6))


def _net(board: Any, name: str) -> Any:
    if not board.FindNet(name):
        board.Add(pcbnew.NETINFO_ITEM(board, name))
    return board.FindNet(name)


def _part(board: Any, reference: str, value: str, name: str, place: list[float], path: str) -> None:
    library, kind = name.split(":")
    part = pcbnew.FootprintLoad(f"{_FOOTPRINTS}/{library}.pretty", kind)
    part.SetFPID(pcbnew.LIB_ID(library, kind))
    part.SetReference(reference)
    part.SetValue(value)
    part.Reference().SetVisible(False)  # there is no room; the assembly drawing has them
    part.Value().SetVisible(False)
    part.SetBoardOnly(not path)
    if library == "Connector_Wire":  # a bare pad here stands for a socket, which is bought
        part.SetExcludedFromBOM(False)
    part.SetPath(pcbnew.KIID_PATH(path))
    for zone in list(part.Zones()):  # a Pico W's antenna would have a hole cut in the ground
        part.Delete(zone)
    board.Add(part)
    part.SetPosition(_at(*place[:2]))
    part.SetOrientationDegrees(place[2])


def _pads(board: Any, plan: dict[str, Any]) -> None:
    for pad in board.GetPads():
        if net := plan["pads"].get(f"{pad.GetParentFootprint().GetReference()} {pad.GetNumber()}"):
            pad.SetNet(_net(board, net))


def _zone(board: Any, corners: list[list[float]]) -> Any:
    zone = pcbnew.ZONE(board)
    zone.Outline().NewOutline()
    for corner in corners:
        zone.Outline().Append(_at(*corner))
    board.Add(zone)
    return zone


def _pours(board: Any, plan: dict[str, Any]) -> None:
    for priority, (net, layer, corners) in enumerate(plan["zones"]):
        zone = _zone(board, corners)
        zone.SetLayer(board.GetLayerID(layer))
        zone.SetNet(_net(board, plan["nets"][net]))
        zone.SetAssignedPriority(priority)
        zone.SetLocalClearance(mm(0.35 if layer == "F.Cu" else 0.2))
        zone.SetMinThickness(mm(0.3 if layer == "F.Cu" else 0.2))
        zone.SetThermalReliefGap(mm(0.3))
        zone.SetThermalReliefSpokeWidth(mm(0.35))
        zone.SetIslandRemovalMode(pcbnew.ISLAND_REMOVAL_MODE_ALWAYS)
    for corners in plan["bare"]:
        zone = _zone(board, corners)
        zone.SetIsRuleArea(True)
        zone.SetLayerSet(pcbnew.LSET.AllCuMask(4))
        zone.SetDoNotAllowCopperPour(True)
        zone.SetDoNotAllowPads(False)
        zone.SetDoNotAllowFootprints(False)


def _tracks(board: Any, plan: dict[str, Any]) -> None:
    for net, layer, start, end, width in plan["tracks"]:
        track = pcbnew.PCB_TRACK(board)
        track.SetStart(_at(*start))
        track.SetEnd(_at(*end))
        track.SetWidth(mm(width))
        track.SetLayer(board.GetLayerID(layer))
        track.SetNet(_net(board, plan["nets"][net]))
        board.Add(track)
    for net, at, size, drill in plan["vias"]:
        via = pcbnew.PCB_VIA(board)
        via.SetPosition(_at(*at))
        via.SetWidth(pcbnew.F_Cu, mm(size))
        via.SetDrill(mm(drill))
        via.SetNet(_net(board, plan["nets"][net]))
        board.Add(via)


def _drawings(board: Any, plan: dict[str, Any]) -> None:
    edge = pcbnew.PCB_SHAPE(board, pcbnew.SHAPE_T_RECT)
    edge.SetEnd(_at(plan["size"], plan["size"]))
    edge.SetLayer(pcbnew.Edge_Cuts)
    board.Add(edge)
    for words, x, y, height, angle in plan["silk"]:
        text = pcbnew.PCB_TEXT(board)
        text.SetText(words)
        text.SetPosition(_at(x, y))
        text.SetTextSize(_at(0.85 * height, height))
        text.SetTextThickness(mm(0.15 * height))
        text.SetTextAngleDegrees(angle)
        text.SetLayer(pcbnew.F_SilkS)
        board.Add(text)


def main(path: str) -> None:
    plan = json.load(sys.stdin)
    pcbnew.KIID.SeedGenerator(1)  # so that the same plan gives the same file
    board = pcbnew.CreateEmptyBoard()
    board.SetCopperLayerCount(4)
    for part in plan["parts"]:
        _part(board, *part)
    for add in (_pads, _drawings, _tracks, _pours):
        add(board, plan)
    pcbnew.SaveBoard(path, board, True)
    board = pcbnew.LoadBoard(path)  # with the project's rules, which the pours must keep
    pcbnew.ZONE_FILLER(board).Fill(board.Zones())
    pcbnew.SaveBoard(path, board, True)


if __name__ == "__main__":
    main(sys.argv[1])
