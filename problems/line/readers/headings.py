"""The words by which the parts of a line table are recognised."""

from heurena.sheets import heading_key


def _words(text: str) -> frozenset[str]:
    return frozenset(heading_key(word) for word in text.split(","))


MODEL = _words(
    "model, models, model name, model id, model no, model code, product, products, product name, variant,"
    "variants, item, sku, part, modell, produkt, variante, modelo, producto, produto, modèle, modele,"
    "produit, modello, prodotto, 모델, 모델명, 제품, 제품명, 차종, 품목, モデル, 車種, 機種, 製品, 型号,"
    "型號, 车型, 产品, модель, изделие"
)
DEMAND = _words(
    "demand, demands, daily demand, demand per day, demand per shift, demand per cycle, qty, quantity,"
    "quantities, units, count, volume, amount, pcs, pieces, mix, bedarf, nachfrage, menge, anzahl,"
    "stückzahl, stück, demanda, cantidad, unidades, quantidade, demande, quantité, quantite, qté, domanda,"
    "quantità, aantal, vraag, antal, popyt, ilość, počet, talep, adet, 수요, 수요량, 수량, 생산량, 대수,"
    "需要, 需要量, 数量, 數量, 台数, 生産量, 需求, 需求量, 产量, спрос, количество"
)
# "Planned quantity" and "Units per shift" head demands, whereas "Volume control" is a station.
BESIDE_DEMAND = _words(
    "per, of, no, number, daily, weekly, monthly, day, shift, week, month, hour, cycle, period,"
    "today, last, next, this, order, orders, ordered, plan, planned, production, required, forecast, build,"
    "customer, model, models, product, mon, tue, wed, thu, fri, sat, sun"
)
# These head the demands only in a table where nothing else does.
PERHAPS_DEMAND = _words("d, n, mps, number, orders, plan, production, output, required, forecast")
STATION = _words(
    "station, stations, station name, workstation, work station, arbeitsplatz, estación, estacion, puesto,"
    "estação, posto, poste, stazione, postazione, 작업장, 공정, 工程, 工位, ステーション, станция, пост"
)
REMARK = _words(
    "note, notes, comment, comments, remark, remarks, description, name, bemerkung, beschreibung,"
    "kommentar, notas, descripción, observaciones, remarque, commentaire, 비고, 설명, 備考, 备注,"
    "примечание"
)
NUMBERING = _words("no, nr, id, index, 번호")
TOTAL = _words(
    "total, totals, subtotal, sum, sums, Σ, summe, gesamt, gesamtzeit, insgesamt, suma, soma, somme,"
    "totale, totales, totaux, somma, totaal, summa, razem, celkem, toplam, 합계, 총계, 소계, 총합, 합, 계,"
    "合計, 合计, 総計, 总计, 總計, 小計, 計, итого, всего, сумма"
)
# "Total work content" is a total, whereas "Total quality check" is a station.
BESIDE_TOTAL = _words(
    "grand, sub, weighted, time, times, work, content, load, workload, demand, units, of, per, by, all,"
    "row, column, model, unit, station, line, cycle, s, sec, seconds, min, minutes, general, général,"
    "geral, tiempo, temps, tempo, zeit, gewichtet, gewichtete, 가중, 시간"
)
WORK_CONTENT = _words("work content, workload, overall")
# These could also name a model or a station, so their figures must bear them out.
SUMMARIES = {
    "mean": _words("mean, average, avg, mittelwert, durchschnitt, promedio, media, moyenne, 평균, 平均"),
    "max": _words("max, maximum"),
    "min": _words("min, minimum"),
    "sum": TOTAL | _words("weighted, all"),
}
INTERVAL = _words("launch interval, cycle time, takt, takt time, tact time, taktzeit, 택트타임, 사이클타임")
SHARE = _words("share, percent, percentage, ratio, mix ratio, take rate, anteil, 비율")
OF_A_MODEL = _words(
    "price, unit price, cost, unit cost, profit, margin, revenue, priority, weight, year, model year, code,"
    "part no, part number, stock, inventory, batch size, lot size, due date, preis, kosten, gewicht"
)
TIME_UNITS = {
    "seconds": _words("s, sec, secs, second, seconds, sek, 초, 秒, mm:ss"),
    "minutes": _words("min, mins, minute, minutes, 분, 分"),
    "hours": _words("h, hr, hrs, hour, hours"),
}
OPEN = _words(
    "open, opened, o, offen, abierta, abierto, aberta, ouvert, ouverte, aperta, 개방, 개방형, 열림, 開放,开放"
)
CLOSED = _words(
    "closed, close, c, geschlossen, cerrada, cerrado, fechada, fermé, fermée, chiusa, 폐쇄, 폐쇄형, 닫힘,"
    "閉鎖, 封闭"
)
YES = _words("yes, y, true, x, 1, ja, sí, si, oui, 예")
NO = _words("no, n, false, 0, nein, non, 아니오")

ALL_HEADINGS = MODEL | DEMAND | STATION | TOTAL


def is_demand(label: str) -> bool:
    key = heading_key(label)
    words = set(key.split())
    return key in DEMAND or (bool(words & DEMAND) and words <= DEMAND | BESIDE_DEMAND)


def time_unit(text: str) -> str | None:
    """The unit of time that `text`, such as `min` or `(s)`, names."""
    key = heading_key(text.strip("()[]"))
    return next((unit for unit, words in TIME_UNITS.items() if key in words), None)


def is_total(label: str) -> bool:
    """Whether the label can only be that of a total."""
    key = heading_key(label)
    words = set(key.split())
    return label == "∑" or key in WORK_CONTENT or (bool(words & TOTAL) and words <= TOTAL | BESIDE_TOTAL)


def summary_kind(label: str) -> str | None:
    """What the label's row or column would be if it summed up the others."""
    if not label or is_total(label):
        return "sum"
    words = set(heading_key(label).split())
    return next((kind for kind, signs in SUMMARIES.items() if words & signs), None)
